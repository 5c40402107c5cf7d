import {describeError} from '@yarn-skein/core/errors';
import {makeIgnoredFolder, writeAtomically} from '@yarn-skein/core/files/portable';
import {hashUtils, type Project} from '@yarnpkg/core';
import {type Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {getPreloadFolder} from '../paths';

import {fixNodeWatch} from './fixNodeWatch';
import {fixParcelWatcher} from './fixParcelWatcher';
import {fixPromisesWatch} from './fixPromisesWatch';
import {fixTsxWatch} from './fixTsxWatch';
import {fixViteWatch} from './fixViteWatch';
import {makeHost, type PreloadFix} from './host';
import {ignorePathCase} from './ignorePathCase';

function makeSource(project: Project): string {
  const {configuration, cwd} = project;
  const folder = getPreloadFolder(project);

  const relativePaths = {root: ppath.relative(folder, cwd), virtualFolder: ppath.relative(folder, configuration.get(`virtualFolder`))};

  const fixes: Array<PreloadFix> = [
    ...configuration.get(`pnpWatchFix`) ? [fixNodeWatch, fixPromisesWatch, fixTsxWatch, fixViteWatch, fixParcelWatcher] : [],
    ...configuration.get(`pnpIgnorePathCase`) ? [ignorePathCase] : [],
  ];

  return [
    `// Written by Skein for pnpWatchFix and pnpIgnorePathCase, format 1.`,
    `'use strict';`,
    `const host = (${makeHost})(require, __dirname, ${JSON.stringify(relativePaths)});`,
    ...fixes.map(fix => `if (host) (${fix})(host);`),
    ``,
  ].join(`\n`);
}

/**
 * Returns its path, or null if it can't be written. The name comes from the content, so a file
 * never changes or vanishes under the scripts that are running.
 */
export function writePreload(project: Project): PortablePath | null {
  const source = makeSource(project);
  const folder = getPreloadFolder(project);
  const path = ppath.join(folder, `preload-${hashUtils.makeHash(source).slice(0, 10)}.cjs` as Filename);

  if (xfs.existsSync(path))
    return path;

  try {
    makeIgnoredFolder(folder);
    writeAtomically(path, source);
    return path;
  } catch (error) {
    const reason = `their preload can't be written: ${describeError(error)}`;

    process.stderr.write(`Skein: pnpWatchFix and pnpIgnorePathCase have no effect, since ${reason}\n`);
    return null;
  }
}
