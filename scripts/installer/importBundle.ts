import {editYarnrc} from '@yarn-skein/core/config/editYarnrc';
import {parseSyml} from '@yarnpkg/parsers';
import {copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {dirname, join} from 'node:path';

import type {YarnProject} from './findProject';
import {InstallerError} from './InstallerError';
import {readIfPresent} from './readIfPresent';
import {runProgram} from './runProgram';

/** Where `yarn plugin import` saves a bundle, from the project's root. */
export function getImportPath(name: string): string {
  return `./.yarn/plugins/@yarnpkg/${name}.cjs`;
}

/** Yarn writes .yarnrc.yml anew when it imports a plugin, without its comments and layout. This brings them back. */
function restoreLayout(rcFile: string, original: string): void {
  if (original.trim() === ``)
    return;

  const {plugins} = parseSyml(readIfPresent(rcFile));
  const edited = editYarnrc(original, {keys: [`plugins`], value: plugins});

  if (edited === null)
    console.error(`Yarn has written ${rcFile} anew, with the same settings but without its comments and layout.`);
  else
    writeFileSync(rcFile, edited);
}

/** Imports a bundle from the folder `dist`. If Yarn refuses, the project keeps the bundle that it had. */
export function importBundle({root, rcFile, yarn}: YarnProject, dist: string, name: string): void {
  const target = join(root, getImportPath(name));
  const previousBundle = existsSync(target) ? readFileSync(target) : null;
  const previousSettings = readIfPresent(rcFile);

  // Yarn records the path that it imports from, which must not be one in npx's cache.
  mkdirSync(dirname(target), {recursive: true});
  copyFileSync(join(dist, `${name}.js`), target);

  const {status, stdout, stderr} = runProgram([...yarn, `plugin`, `import`, getImportPath(name)], root);

  if (status !== 0) {
    if (previousBundle === null)
      rmSync(target);
    else
      writeFileSync(target, previousBundle);

    // When Yarn crashes, Node quotes the line of its minified source, which fills many screens.
    const output = `${stdout}${stderr}`.replace(/^.{1000,}\n/gm, ``);
    throw new InstallerError(`Yarn couldn't import ${name}:\n${output}`);
  }

  restoreLayout(rcFile, previousSettings);
  console.log(`${previousBundle === null ? `Imported` : `Updated`} @yarnpkg/${name} in ${root}`);
}
