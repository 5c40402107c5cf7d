import {listProgramCandidates} from '@yarn-skein/core/files/searchPath';
import {getBinaries} from '@yarn-skein/core/scripts/fastRun';
import type {Hooks, Workspace} from '@yarnpkg/core';
import {xfs} from '@yarnpkg/fslib';

const BUILTINS = new Set([`cd`, `pwd`, `:`, `true`, `false`, `exit`, `echo`, `sleep`, `unset`]);

/** Every script has these on its PATH. */
const WRAPPERS = new Set([`node`, `run`, `yarn`, `yarnpkg`, `node-gyp`]);

export async function listBinaries(workspace: Workspace): Promise<Array<string>> {
  return [...(await getBinaries(workspace)).keys()];
}

/** Whether the shell could run the word. A path always counts, as an earlier step may create it; before an install, so does any word. */
export async function isExecutable(workspace: Workspace, word: string, extraEnv: Record<string, string>): Promise<boolean> {
  if (WRAPPERS.has(word) || word.includes(`/`) || isSystemCommand(workspace, word, extraEnv))
    return true;
  if ((await listBinaries(workspace)).includes(word))
    return true;

  return await workspace.project.configuration.reduceHook((hooks: Hooks) => hooks.isAwaitingInstall, false as boolean, workspace.project);
}

/** Whether the word is a builtin of Yarn's shell, or a program on the PATH that Yarn hasn't put there. */
export function isSystemCommand(workspace: Workspace, word: string, extraEnv: Record<string, string>): boolean {
  if (BUILTINS.has(word) || WRAPPERS.has(word))
    return BUILTINS.has(word);

  const env = {...workspace.project.configuration.env, ...extraEnv};
  return listProgramCandidates(word, workspace.cwd, env).some(file => xfs.existsSync(file));
}
