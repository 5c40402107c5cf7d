/** The programs that a step finds on the machine's PATH, such as compilers of other languages. Yarn's lockfile says nothing of them. */
import {isWithin} from '@yarn-skein/core/files/names';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

import type {WorkTree} from '../files/WorkTree';

/** Every machine has its own build of these, and all builds do the same. Counting them would keep machines from sharing results. */
const COMMON_PROGRAMS = new Set([
  `sh bash dash zsh cmd powershell env git node yarn npm npx ps ldd getconf uname which command watchman`,
  `awk basename cat chmod cmp comm cp cut date diff dirname echo expr find grep gzip head id ln ls mkdir mktemp mv`,
  `printenv printf readlink realpath rm rmdir sed seq sleep sort stat tail tar tee test touch tr uniq wc xargs`,
].join(` `).split(` `));

export function isCommonProgram(program: string): boolean {
  return COMMON_PROGRAMS.has(program);
}

/** Stands for the content of the file that a program's name leads to. Null if it isn't on the PATH. */
export function digestProgram(tree: WorkTree, program: string, searchPath: string): string | null {
  const fileName = (process.platform === `win32` ? `${program}.exe` : program) as PortablePath;

  // A Yarn that a script has started inherits that script's bin folder. That and node_modules hold what Yarn installed.
  const folders = searchPath.split(npath.delimiter).filter(folder => npath.isAbsolute(folder) && folder !== process.env.BERRY_BIN_FOLDER);

  for (const folder of folders) {
    const file = ppath.join(npath.toPortablePath(folder), fileName);
    const stats = isWithin(file, `${tree.root}/node_modules`) ? null : tree.stat(file);

    if (stats?.isFile())
      return tree.readState(file, stats)?.digest ?? null;
  }

  return null;
}
