import type {Stdio} from '@yarn-skein/core/process/runShell';

/** What a task's steps get from the command that runs it. */
export interface Invocation {
  args: Array<string>;
  initCwd?: string;
  /** The task was started as a script, as in `yarn build`, and not by `yarn tasks run`. */
  isScript: boolean;
  stdio: Stdio;
}
