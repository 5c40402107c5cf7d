import type {ObservedEvent} from '@yarn-skein/core/observer/events';
import type {Observer} from '@yarn-skein/core/observer/Observer';
import type {ExecutorOverrides, StepExecution, StepExecutor} from '@yarn-skein/core/run/plannedSteps';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';

import type {Subject} from '../key/staticFacts';

import {listEnvFiles, listExpandedGlobs, listExpandedVariables} from './commandText';

export interface Observation {
  exitCode: number;
  /** Null if the command wasn't seen to its end, as when another plugin ran something in its place. */
  events: Array<ObservedEvent> | null;
}

const BLOCK_SIZE = 4096;

/** With these, Yarn's shell puts the arguments somewhere else than at the end. */
const ARGUMENT_VARIABLE = /\$\{?[@#*\d]/;

/** Runs a step, and tells what it did. A Yarn that it starts gets the preload like any other Node, and so does all below that. */
export async function runObserved(
  executor: StepExecutor,
  {step, args, variables}: Subject,
  {stdout, stderr}: Pick<StepExecution, `stdout` | `stderr`>,
  observer: Observer,
): Promise<Observation> {
  const env = {NODE_OPTIONS: variables.nodeOptions, SKEIN_OBSERVER_LOG: ``};
  observer.addTo(env);

  let events: Observation[`events`] = null;

  const afterCommand: ExecutorOverrides[`afterCommand`] = (portableCwd, fullEnv) => {
    const {command} = step;
    const cwd = npath.fromPortablePath(portableCwd);

    try {
      // A process that can't write to the log says nothing. If this can't either, events may be missing.
      fs.accessSync(env.SKEIN_OBSERVER_LOG);
      fs.appendFileSync(env.SKEIN_OBSERVER_LOG, `\n`.repeat(BLOCK_SIZE));

      observer.noteCommand([command, ...args.map(quoteArgument)].join(` `), cwd, fullEnv);
      events = [...listExpandedVariables(command), ...listExpandedGlobs(command, cwd), ...listEnvFiles(command, cwd), ...observer.collect()];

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
    // What the step has left running, such as a background script, then knows that nobody is watching.
    fs.rmSync(env.SKEIN_OBSERVER_LOG, {force: true});
  }
}
