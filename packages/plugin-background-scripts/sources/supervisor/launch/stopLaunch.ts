import {withinTime} from '@yarn-skein/core/system/withinTime';

import type {StopProblem} from '../../shared/protocol';
import type {ScriptRecord} from '../../shared/state/records';
import {getStopOptions} from '../../shared/state/survey';
import type {CommandExecution} from '../executions/CommandExecution';
import {stopProcess} from '../executions/stopProcess';
import type {LogWriter} from '../LogWriter';
import {pollFor} from '../waiting';

import type {Daemon} from './Daemon';
import type {Environment} from './environment';
import {runStopCommand} from './runStopCommand';

export interface RunningLaunch {
  execution: CommandExecution;
  daemon: Daemon | null;
  environment: Environment;
  record: ScriptRecord;
  log: LogWriter;
  stopCommand: string | undefined;
}

/** Runs `stopCommand`, and gives the script the rest of its time to obey. */
async function askToStop({execution, daemon, environment, record, log, stopCommand}: RunningLaunch): Promise<StopProblem | null> {
  // A command such as `pg_ctl stop` reads the pid file, and would signal a pid that is stale.
  if (stopCommand === undefined || !record.needsStopCommand || daemon?.isRunning === false)
    return null;

  const {timeout} = getStopOptions(record);
  const deadline = performance.now() + timeout;

  const failure = await runStopCommand(stopCommand, environment, log, timeout);
  if (failure !== null)
    return {text: failure, mayBeRunning: daemon === null};

  await withinTime(execution.exited, Math.max(0, deadline - performance.now()));
  await pollFor(deadline - performance.now(), () => !daemon?.isRunning);

  return null;
}

/** Ends all that one launch of a script has started. Resolves with what went wrong on the way, or with null. */
export async function stopLaunch(launch: RunningLaunch): Promise<StopProblem | null> {
  const {execution, daemon, record} = launch;
  const options = getStopOptions(record);

  // The daemon may have written its pid file only just now.
  await daemon?.refresh();
  const problem = await askToStop(launch);

  if (daemon?.isRunning && options.target === `main`)
    await stopProcess(daemon.identity!.pid, options);

  await execution.stop(options);

  // Stopping the tree misses the daemon where the system's processes can't be listed.
  if (daemon?.isRunning)
    await stopProcess(daemon.identity!.pid, options);

  return problem;
}
