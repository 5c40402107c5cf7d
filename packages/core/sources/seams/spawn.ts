/**
 * Seam: `child_process.spawn`, and the `emit` and `kill` methods of the children that it returns.
 *
 * Yarn's shell can't be aborted and doesn't tell which processes it starts. Inside a job, and only
 * there, spawns go through the job's owner.
 */
import {AsyncLocalStorage} from 'async_hooks';
import childProcess, {type ChildProcess, type SpawnOptions} from 'child_process';

import {processWide} from './processWide';

export interface Job {
  /** Once aborted, spawning throws, and the shell unwinds instead of going on to its next command. */
  readonly signal: AbortSignal;
  /** Overrides the options of each spawn. */
  readonly spawnOptions: SpawnOptions;
  adopt(child: ChildProcess): void;
}

function obeyAbort(child: ChildProcess, signal: AbortSignal): void {
  const emit = child.emit.bind(child) as (event: string, ...args: Array<unknown>) => boolean;
  const kill = child.kill.bind(child);

  // The shell resolves a promise with the exit code. A thenable in its place turns that into a
  // rejection, which is the only thing that keeps builtins and redirections in `a ; b` from running.
  const rejection = {then: (_: unknown, reject: (reason: unknown) => void) => reject(signal.reason)};

  child.emit = (event: string, ...args: Array<unknown>) => {
    return event === `close` && signal.aborted ? emit(event, rejection, null) : emit(event, ...args);
  };

  // The shell forwards SIGTERM too, and many programs take a second one as an order to skip their clean-up.
  child.kill = name => !signal.aborted && kill(name);
}

function patchSpawn(): AsyncLocalStorage<Job | undefined> {
  const jobs = new AsyncLocalStorage<Job | undefined>();
  const spawn = childProcess.spawn as (command: string, ...rest: Array<unknown>) => ChildProcess;

  childProcess.spawn = ((command: string, ...rest: Array<unknown>) => {
    const job = jobs.getStore();
    if (!job)
      return spawn(command, ...rest);

    job.signal.throwIfAborted();

    const [args, options] = Array.isArray(rest[0]) ? rest : [[], rest[1] ?? rest[0]];
    const child = spawn(command, args, {...options as SpawnOptions, ...job.spawnOptions});

    obeyAbort(child, job.signal);
    job.adopt(child);

    return child;
  }) as typeof childProcess.spawn;

  return jobs;
}

/** With no job, what `body` spawns belongs to nobody, even if the caller is inside one. */
export function runInJob<T>(job: Job | undefined, body: () => T): T {
  return processWide(`spawn`, patchSpawn).run(job, body);
}

export function getCurrentJob(): Job | undefined {
  return processWide(`spawn`, patchSpawn).getStore();
}
