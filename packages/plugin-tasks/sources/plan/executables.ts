import {type Hooks, scriptUtils, type Workspace} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';

/** The builtins of Yarn's shell, and the wrappers that every script has on its PATH. */
const ALWAYS_PRESENT = new Set([`cd`, `pwd`, `:`, `true`, `false`, `exit`, `echo`, `sleep`, `unset`, `node`, `run`, `yarn`, `yarnpkg`, `node-gyp`]);

export async function listBinaries(workspace: Workspace): Promise<Array<string>> {
  return [...(await scriptUtils.getWorkspaceAccessibleBinaries(workspace)).keys()];
}

/** Whether the shell could run the word. A path always counts, as an earlier step may create it; before an install, so does any word. */
export async function isExecutable(workspace: Workspace, word: string, extraEnv: Record<string, string>): Promise<boolean> {
  if (ALWAYS_PRESENT.has(word) || word.includes(`/`) || (await listBinaries(workspace)).includes(word))
    return true;

  if (await workspace.project.configuration.reduceHook((hooks: Hooks) => hooks.isAwaitingInstall, false as boolean, workspace.project))
    return true;

  const env = {...workspace.project.configuration.env, ...extraEnv};
  const folders = Object.entries(env).flatMap(([name, value]) => name.toUpperCase() === `PATH` ? value?.split(npath.delimiter) ?? [] : []);
  const extensions = [``, ...process.platform === `win32` ? (process.env.PATHEXT ?? `.EXE;.CMD;.BAT`).split(`;`) : []];

  return folders.some(folder => extensions.some(extension => {
    return fs.existsSync(npath.resolve(npath.fromPortablePath(workspace.cwd), folder, word + extension));
  }));
}
