import {remove} from '@yarn-skein/core/files/remove';
import type {Observer} from '@yarn-skein/core/observer/Observer';
import type {ExecutorOverrides, StepExecution, StepExecutor} from '@yarn-skein/core/run/plannedSteps';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {npath, xfs} from '@yarnpkg/fslib';

import type {StepStart} from '../key/staticFacts';

import {listEnvFiles, listExpandedGlobs, listExpandedVariables} from './commandText';
import type {StepEvent} from './Usage';

export interface Observation {
  exitCode: number;
  /** Null if the command wasn't seen to its end, as when another plugin ran something in its place. */
  events: Array<StepEvent> | null;
}

const BLOCK_SIZE = 4096;

/** With these, Yarn's shell puts the arguments somewhere else than at the end. */
const ARGUMENT_VARIABLE = /\$\{?[@#*\d]/;

/** Runs a step, and tells what it did. A Yarn that it starts gets the preload like any other Node, and so does all below that. */
export async function runObserved(
  executor: StepExecutor,
  {step, args, variables}: StepStart,
  {stdout, stderr}: Pick<StepExecution, `stdout` | `stderr`>,
  observer: Observer,
): Promise<Observation> {
  const env = {NODE_OPTIONS: variables.nodeOptions, SKEIN_OBSERVER_LOG: ``};
  observer.addTo(env);

  const log = npath.toPortablePath(env.SKEIN_OBSERVER_LOG);
  let events: Observation[`events`] = null;

  const afterCommand: ExecutorOverrides[`afterCommand`] = (portableCwd, fullEnv) => {
    const {command} = step;
    const cwd = npath.fromPortablePath(portableCwd);

    try {
      // A process that couldn't write to the log had no way to tell. If the log is gone or can't grow, events may be missing.
      xfs.accessSync(log);
      xfs.appendFileSync(log, `\n`.repeat(BLOCK_SIZE));

      observer.noteCommand([command, ...args.map(quoteArgument)].join(` `), cwd, fullEnv);

      const fromText = [...listExpandedVariables(command), ...listExpandedGlobs(command, cwd), ...listEnvFiles(command, cwd)];
      events = [...fromText, ...observer.collect(), ...observer.collectAmbient()];

      if (args.length > 0 && ARGUMENT_VARIABLE.test(command))
        events.push({type: `unseen`, kind: `shell`, name: command, args, startedBy: null});
    } catch {
      // The temporary folder is full, or the step has removed it.
      events = null;
    }
  };

  try {
    const exitCode = await executor({env, stdout, stderr, afterCommand});
    return {exitCode, events};
  } finally {
    // The step may have left something running, such as a background script. Without the log, that stops reporting.
    remove(log);
  }
}
