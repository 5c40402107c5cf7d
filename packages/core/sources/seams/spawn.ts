/**
 * Seam: `child_process.spawn`, and the `emit` and `kill` methods of the children that it returns.
 *
 * Yarn's shell can't be aborted and doesn't tell which processes it starts. Inside a job, and only
 * there, spawns go through the job's owner.
 */
import {AsyncLocalStorage} from 'async_hooks';
import childProcess, {type ChildProcess, type SpawnOptions} from 'child_process';

import {processWide} from '../processWide';

export interface SpawnRequest {
  program: string;
  args: Array<string>;
  options: SpawnOptions;
  /** Node's own `spawn`, for the same program and arguments. */
  spawn(options: SpawnOptions): ChildProcess;
}

/** What comes with a signal that Yarn, or a job, has been sent. */
export interface Interruption {
  /** Whether the signal went to Yarn's whole process group, as a Ctrl-C does, and not to Yarn alone. */
  reachedGroup?: Promise<boolean>;
  /** From the owner of a job that is being stopped: the milliseconds until it kills, and its order to kill now. */
  timeout?: number;
  hurry?: AbortSignal;
}

export type InterruptHandler = (signal: NodeJS.Signals, interruption: Interruption) => void;

export interface Job {
  /** Once aborted, spawning throws, and the shell unwinds instead of going on to its next command. */
  readonly signal: AbortSignal;
  /** Whether its processes share Yarn's group, and so its terminal. */
  readonly isAttached: boolean;
  /** For code inside the job that has processes of its own to stop. */
  readonly interruptHandlers: Set<InterruptHandler>;
  /** The child's "close" event is emitted when `finished` resolves. */
  launch(request: SpawnRequest): {child: ChildProcess, finished: Promise<void>};
}

/** Holds back the child's own "close" event, and emits one with the promise's arguments when that resolves. */
export function closeWhen(child: ChildProcess, closing: Promise<Array<unknown>>): void {
  const emit = child.emit.bind(child) as (event: string, ...args: Array<unknown>) => boolean;

  child.emit = (event: string, ...args: Array<unknown>) => event === `close` || emit(event, ...args);
  void closing.then(args => emit(`close`, ...args));
}

/**
 * After a stopped `a` in `a ; b > file`, the shell would go on with its builtins and redirections, which spawn nothing.
 * It has no way to be aborted, but it resolves a promise with each exit code, and a thenable turns that into a rejection.
 * `checkShellStops` tells the user if a Yarn no longer does so.
 */
function makeFatalExitCode(reason: unknown): unknown {
  return {then: (_: unknown, reject: (reason: unknown) => void) => reject(reason)};
}

function obeyJob(child: ChildProcess, finished: Promise<void>, signal: AbortSignal): void {
  const kill = child.kill.bind(child);

  closeWhen(child, finished.then(() => signal.aborted ? [makeFatalExitCode(signal.reason), null] : [child.exitCode, child.signalCode]));

  // The shell forwards SIGTERM too, and many programs take a second one as an order to skip their clean-up.
  child.kill = name => !signal.aborted && kill(name);
}

/** Sends every call of `spawn` to `intercept`, in whichever of its forms it was made. */
export function interceptSpawn(intercept: (request: SpawnRequest) => ChildProcess): void {
  const spawn = childProcess.spawn;

  childProcess.spawn = ((program: string, ...rest: Array<unknown>) => {
    const args = Array.isArray(rest[0]) ? rest[0] as Array<string> : [];
    const options = (Array.isArray(rest[0]) ? rest[1] : rest[1] ?? rest[0]) ?? {};

    return intercept({program, args, options, spawn: finalOptions => spawn(program, args, finalOptions)});
  }) as typeof childProcess.spawn;
}

function patchSpawn(): AsyncLocalStorage<Job | undefined> {
  const jobs = new AsyncLocalStorage<Job | undefined>();

  interceptSpawn(request => {
    const job = jobs.getStore();
    if (!job)
      return request.spawn(request.options);

    job.signal.throwIfAborted();

    const {child, finished} = job.launch(request);
    obeyJob(child, finished, job.signal);

    return child;
  });

  return jobs;
}

/** With no job, what `body` spawns belongs to nobody, even if the caller is inside one. */
export function runInJob<T>(job: Job | undefined, body: () => T): T {
  return processWide(`jobs`, patchSpawn).run(job, body);
}

export function getCurrentJob(): Job | undefined {
  return processWide(`jobs`, patchSpawn).getStore();
}
