import type {Stdio} from '@yarn-skein/core/process/runShell';
import type {PortablePath} from '@yarnpkg/fslib';
import {execute} from '@yarnpkg/shell';

export interface NewYarnOptions extends Stdio {
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  /** `yarn`, `yarnpkg` or `run`. */
  program: string;
}

/** Starts the `yarn` that is on the PATH, as the shell does when Skein isn't there. */
export function runInNewYarn(args: Array<string>, {program, env, cwd, stdin, stdout, stderr}: NewYarnOptions): Promise<number> {
  return execute(program, args, {cwd, env, stdin, stdout, stderr});
}
