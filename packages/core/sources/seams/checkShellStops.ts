/** Checks, in the Yarn that is running, what the `spawn` seam assumes: that a job can end a line of Yarn's shell. */
import {execute} from '@yarnpkg/shell';
import type {ChildProcess} from 'child_process';
import {EventEmitter} from 'events';

import {processWide, warnMissingSeam} from '../processWide';

import {type Job, runInJob} from './spawn';

/** A job that starts no process, and is stopped during its first command. */
function makeStoppingJob(): Job {
  const controller = new AbortController();

  const launch: Job[`launch`] = () => {
    controller.abort();

    const child = Object.assign(new EventEmitter(), {kill: () => false}) as unknown as ChildProcess;
    return {child, finished: Promise.resolve()};
  };

  return {signal: controller.signal, isAttached: false, interruptHandlers: new Set(), launch};
}

async function tryStoppingShell(): Promise<void> {
  const next = async (): Promise<number> => {
    warnMissingSeam(`shell that can be stopped`, `a stopped script may go on with its builtins and redirections`);
    return 0;
  };

  // The rejection is what should happen.
  await runInJob(makeStoppingJob(), () => execute(`first ; next`, [], {builtins: {next}})).catch(() => {});
}

/** Call it when a job is stopped. Only the first call does anything. */
export function checkShellStops(): void {
  void processWide(`checkShellStops`, tryStoppingShell);
}
