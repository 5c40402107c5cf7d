import {SkeinError} from '@yarn-skein/core/errors';
import {describeExit} from '@yarn-skein/core/reporters/summary';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';

import type {Prerequisite} from '../shared/protocol';
import type {ProjectHome} from '../shared/state/ProjectHome';
import type {ScriptRecord} from '../shared/state/records';
import {getStopOptions, selectScript} from '../shared/state/survey';

import {ShellExecution} from './executions/ShellExecution';
import {materialize} from './launch/environment';
import type {LogWriter} from './LogWriter';

export interface PrerequisiteOptions {
  home: ProjectHome;
  /** That of the script that waits, whose log gets the output. */
  record: ScriptRecord;
  log: LogWriter;
  portVariables: Record<string, string>;
  signal: AbortSignal;
  onSpawn(pid: number): void;
}

/** Runs a script or a task that a background script depends on, and rejects unless it passes. */
export async function runPrerequisite({name, environment: portable}: Prerequisite, options: PrerequisiteOptions): Promise<void> {
  const {home, record, log, portVariables, signal, onSpawn} = options;

  const environment = materialize(home, record.id, portable, portVariables);
  const execution = new ShellExecution(`yarn run`, [name], environment, {
    onOutput: (stream, chunk) => log.write(stream, chunk),
    onSpawn,
    claim: selectScript(home, record),
  });

  const exit = await untilAborted(execution.exited, signal).catch(() => null);

  if (exit?.exitCode === 0)
    execution.discard();
  else
    await execution.stop(getStopOptions(record));

  environment.dispose();

  if (exit?.exitCode !== 0)
    throw new SkeinError(`it depends on ${name}, which ${exit ? `failed with ${describeExit(exit)}` : `was stopped`}`);
}
