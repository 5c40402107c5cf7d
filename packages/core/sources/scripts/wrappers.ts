import type {Workspace} from '@yarnpkg/core';
import type {Filename} from '@yarnpkg/fslib';

import {getBinaries} from './fastRun';
import {quoteAlways} from './quoteArgument';

/** The files of a bin folder, by name. */
export type Wrappers = Map<Filename, string>;

/** The program and the arguments that each of a workspace's binaries stands for. */
export async function getBinaryCommands(workspace: Workspace): Promise<Map<string, Array<string>>> {
  const binaries = await getBinaries(workspace);
  return new Map([...binaries].map(([name, {path, isNodeScript}]) => [name, isNodeScript ? [process.execPath, path] : [path]]));
}

/**
 * Yarn doesn't export the function that writes its wrappers. A test compares the two on each supported version.
 *
 * @param nodeOptions Flags for the wrapper to put in `NODE_OPTIONS`, unless they are there already.
 */
export function addWrapper(wrappers: Wrappers, name: string, argv: Array<string>, nodeOptions?: string): void {
  const flags = quoteAlways(nodeOptions ?? ``);
  const shSetUp = nodeOptions ? `case "$NODE_OPTIONS" in *${flags}*) ;; *) export NODE_OPTIONS=${flags}" $NODE_OPTIONS" ;; esac\n` : ``;

  wrappers.set(name as Filename, `#!/bin/sh\n${shSetUp}exec ${argv.map(quoteAlways).join(` `)} "$@"\n`);

  if (process.platform !== `win32`)
    return;

  // The jump to a missing label ends the batch file first, which spares users "Terminate batch job (Y/N)?".
  const leaveBatch = `@goto #_none_# 2>NUL || @title %COMSPEC%`;
  const cmdSetUp = nodeOptions ? `@set "NODE_OPTIONS=${nodeOptions} %NODE_OPTIONS%" & ` : ``;
  const commandLine = argv.map(word => `"${word}"`).join(` `);

  wrappers.set(`${name}.cmd` as Filename, `${leaveBatch} & @setlocal & ${cmdSetUp}@${commandLine} %*`);
}
