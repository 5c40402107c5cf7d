import type {Stdio} from '@yarn-skein/core/process/runShell';
import type {PortablePath} from '@yarnpkg/fslib';
import {execute} from '@yarnpkg/shell';

/** Starts the `yarn` that is on the PATH, as the shell does when Skein isn't there. */
export function runInNewYarn(args: Array<string>, {cwd, stdin, stdout, stderr}: Stdio & {cwd: PortablePath}, {env = process.env, program = `yarn`} = {}): Promise<number> {
  return execute(program, args, {cwd, env, stdin, stdout, stderr});
}
