import {withinTime} from '@yarn-skein/core/process/withinTime';

import type {LogWriter} from '../../logs/LogWriter';
import type {StopProblem} from '../../protocol';
import type {ScriptRecord} from '../../state/records';
import {getStopOptions} from '../../state/survey';
import type {Execution} from '../executions/Execution';
import {stopProcess} from '../executions/stopProcess';
import {pollFor} from '../waiting';

import type {Daemon} from './Daemon';
import type {Environment} from './environment';
import {runStopCommand} from './runStopCommand';

export interface Launch {
  execution: Execution;
  daemon: Daemon | null;
  environment: Environment;
  record: ScriptRecord;
  log: LogWriter;
  stopCommand: string | undefined;
}

/** Runs `stopCommand`, and gives the script the rest of its time to obey. */
async function askToStop({execution, daemon, environment, record, log, stopCommand}: Launch): Promise<StopProblem | null> {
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
export async function stopLaunch(launch: Launch): Promise<StopProblem | null> {
  const {execution, daemon, record} = launch;
  const options = getStopOptions(record);

  // It may have written its file only just now.
  await daemon?.refresh();
  const problem = await askToStop(launch);

  if (daemon?.isRunning && options.target === `main`)
    await stopProcess(daemon.identity!.pid, options);

  await execution.stop(options);

  // It's only still there if the system's processes can't be listed.
  if (daemon?.isRunning)
    await stopProcess(daemon.identity!.pid, options);

  return problem;
}
