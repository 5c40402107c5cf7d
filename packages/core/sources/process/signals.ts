import {constants} from 'os';

import {getCurrentJob} from '../seams/spawn';

const INTERRUPTS: Array<NodeJS.Signals> = [`SIGINT`, `SIGTERM`, `SIGHUP`, process.platform === `win32` ? `SIGBREAK` : `SIGQUIT`];

export function getSignalExitCode(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/**
 * Calls the handler, instead of dying, when Yarn is told to end. Inside a job, such as a task that
 * foreach runs, the job's owner has the signals, and stopping the job is the interruption.
 *
 * @returns A function that stops listening.
 */
export function onInterrupt(handler: (signal: NodeJS.Signals) => void): () => void {
  const job = getCurrentJob();

  if (job) {
    job.signal.throwIfAborted();

    const onAbort = (): void => handler(`SIGTERM`);
    job.signal.addEventListener(`abort`, onAbort);
    return () => job.signal.removeEventListener(`abort`, onAbort);
  }

  for (const signal of INTERRUPTS)
    process.prependListener(signal, handler);

  return () => INTERRUPTS.forEach(signal => process.off(signal, handler));
}
