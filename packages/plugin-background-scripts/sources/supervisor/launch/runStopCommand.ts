import {describeExit} from '@yarn-skein/core/reporters/summary';
import {withinTime} from '@yarn-skein/core/system/withinTime';

import {ShellExecution} from '../executions/ShellExecution';
import type {LogWriter} from '../LogWriter';

import type {Environment} from './environment';

/** Resolves with null if it passed within so many milliseconds, and otherwise with what went wrong. */
export async function runStopCommand(command: string, environment: Environment, log: LogWriter, timeout: number): Promise<string | null> {
  const execution = new ShellExecution(command, [], environment, {onOutput: (stream, chunk) => log.write(stream, chunk)});
  const exit = await withinTime(execution.exited, timeout);

  if (!exit) {
    await execution.stop({signal: `SIGKILL`, timeout: 0});
    return `its stopCommand didn't finish within its stopTimeout of ${timeout / 1000}s`;
  }

  execution.discard();
  return exit.exitCode === 0 ? null : `its stopCommand ended with ${describeExit(exit)}`;
}
