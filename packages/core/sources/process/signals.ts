import {constants} from 'os';

import {getCurrentJob, type InterruptHandler} from '../seams/spawn';
import {watchLauncher} from '../system/watchLauncher';

import type {GroupWitness} from './GroupWitness';

const INTERRUPTS: Array<NodeJS.Signals> = [`SIGINT`, `SIGTERM`, `SIGHUP`, process.platform === `win32` ? `SIGBREAK` : `SIGQUIT`];

export function getSignalExitCode(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/**
 * Calls the handler, instead of dying, when Yarn is told to end. Inside a job, such as a task that
 * foreach runs, the job's owner has the signals, and passes them on.
 *
 * @param witness Fills in `reachedGroup`, for a caller that starts commands in Yarn's own group.
 * @returns A function that stops listening.
 */
export function onInterrupt(handler: InterruptHandler, witness?: GroupWitness): () => void {
  const job = getCurrentJob();

  if (job) {
    job.signal.throwIfAborted();
    job.interruptHandlers.add(handler);
    return () => job.interruptHandlers.delete(handler);
  }

  const listener = (signal: NodeJS.Signals): void => handler(signal, {reachedGroup: witness?.wasGroupReached(signal)});
  const stopWatching = watchLauncher(() => handler(`SIGTERM`, {}));

  for (const signal of INTERRUPTS)
    process.prependListener(signal, listener);

  return () => {
    stopWatching();
    INTERRUPTS.forEach(signal => process.off(signal, listener));
  };
}
