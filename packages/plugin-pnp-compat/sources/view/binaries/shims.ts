// Once a package is in node_modules, npx takes it for installed, and expects its binaries in node_modules/.bin.
// So do git hooks and editors. Each shim there hands over to one runner in the store.
import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import type {Project} from '@yarnpkg/core';
import {type Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {BIN_FOLDER, getStoreFolder, RUNNER_NAME} from '../../paths';

import type {ShimTargets} from './listBinaries';
import {runBinary} from './runBinary';

const MARK = `A shim of Skein's types view`;

export function writeRunner(project: Project): void {
  const source = `// Runs the binaries of node_modules/.bin under Plug'n'Play.\nmodule.exports = ${runBinary};\n`;
  xfs.changeFileSync(ppath.join(getStoreFolder(project), RUNNER_NAME), source);
}

/** The files that a node_modules gets for its binaries, by their paths in it. */
export function listShims(binaries: ShimTargets): Array<string> {
  const extensions = process.platform === `win32` ? [``, `.cmd`] : [``];
  return [...binaries.keys()].flatMap(name => extensions.map(extension => `${BIN_FOLDER}/${name}${extension}`));
}

/** Goes by the content, since another package manager may have replaced a shim with a file or a link of its own. */
export function isShim(path: PortablePath): boolean {
  return xfs.lstatSync(path, {throwIfNoEntry: false})?.isFile() === true && xfs.readFileSync(path).includes(MARK);
}

function writeShim(path: PortablePath, lines: Array<string>): void {
  // If another package manager has left a link here, writing through it would overwrite a package's file.
  if (!isShim(path))
    remove(path);

  xfs.changeFileSync(path, `${lines.join(`\n`)}\n`, {mode: 0o755});
}

export function addShims(project: Project, nodeModules: PortablePath, binaries: ShimTargets): void {
  if (binaries.size === 0)
    return;

  xfs.mkdirSync(ppath.join(nodeModules, BIN_FOLDER), {recursive: true});

  // Node gives a script the folder where it really is, and the workspace or its node_modules may be a link.
  const folder = xfs.realpathSync(ppath.join(nodeModules, BIN_FOLDER));
  const nativeFolder = npath.fromPortablePath(folder);
  const quote = (path: PortablePath): string => JSON.stringify(npath.relative(nativeFolder, npath.fromPortablePath(path)));

  const runner = quote(ppath.join(getStoreFolder(project), RUNNER_NAME));

  for (const [name, binary] of binaries) {
    writeShim(ppath.join(folder, name as Filename), [
      `#!/usr/bin/env node`,
      `// ${MARK}. "yarn install" rewrites it.`,
      `require(${runner})(require, __dirname, ${quote(project.cwd)}, ${quote(binary)});`,
    ]);

    if (process.platform === `win32`)
      writeShim(ppath.join(folder, `${name}.cmd` as Filename), [`@rem ${MARK}.`, `@node "%~dpn0" %*`]);
  }
}

/** Passes over a file that isn't a shim. */
export function removeShims(nodeModules: PortablePath, names: Array<string>): void {
  const paths = names.map(name => ppath.join(nodeModules, name as PortablePath)).filter(isShim);

  for (const path of paths)
    remove(path);

  if (paths.length > 0)
    removeIfEmpty(ppath.join(nodeModules, BIN_FOLDER));
}
