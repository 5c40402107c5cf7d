import type {Stdio} from '@yarn-skein/core/process/runShell';
import type {Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

/** A task or a described script that Yarn has started, as in `yarn build`. Other plugins' hooks are around it already. */
export interface StartedScript {
  workspace: Workspace;
  name: string;
  /** What Yarn and those hooks have prepared for it. */
  env: NodeJS.ProcessEnv;
  cwd: PortablePath;
}

/** What a task's steps get from the command that runs it. */
export interface Invocation {
  args: Array<string>;
  initCwd?: string;
  /** Undefined under `yarn tasks run` and foreach. */
  script?: StartedScript;
  stdio: Stdio;
}

export function isStartedScript({script}: Invocation, {workspace, name}: {workspace: Workspace, name: string}): boolean {
  return script?.workspace === workspace && script.name === name;
}
