import type {ChildProcess, SpawnOptions} from 'child_process';

import {SkeinError} from '../errors';
import {type Job, runInJob} from '../seams/spawn';

import {stopTree, type StopOptions, type TreeSelector, trySignal} from './processTree';
import {releasePipes} from './releasePipes';
import {getSignalExitCode} from './signals';

export interface Exit {
  exitCode: number;
  signal: NodeJS.Signals | null;
}

export interface ScopeOptions {
  /**
   * Keeps the processes in Yarn's own group, where they can use the terminal. Otherwise each command
   * leads a new session, so that a single signal reaches all that it has started.
   */
  attached?: boolean;
  /** Waits for processes that a command left behind with its pipes. */
  awaitPipes?: boolean;
  onSpawn?: (pid: number) => void;
}

/** Owns every process that is spawned, however indirectly, by the functions run inside it. */
export class ProcessScope implements Job {
  private readonly controller = new AbortController();
  private readonly running = new Set<number>();
  private readonly piped = new Set<ChildProcess>();
  private readonly selectors: Array<TreeSelector> = [];
  private stopping: Promise<void> | null = null;
  private lastSignal: NodeJS.Signals | null = null;

  /** Groups that have outlived their leader. */
  private readonly orphanedGroups = new Set<number>();

  readonly signal = this.controller.signal;
  readonly spawnOptions: SpawnOptions;

  constructor(private readonly options: ScopeOptions = {}) {
    // On Windows `detached` would open a console window.
    this.spawnOptions = options.attached ? {} : {detached: process.platform !== `win32`, windowsHide: true};
  }

  run<T>(body: () => T): T {
    return runInJob(this, body);
  }

  /** Claims processes that can't be traced back to a command, such as daemons. */
  claim(selector: TreeSelector): void {
    this.selectors.push(selector);
  }

  adopt(child: ChildProcess): void {
    const {pid} = child;
    if (pid === undefined)
      return;

    this.running.add(pid);
    this.piped.add(child);
    this.options.onSpawn?.(pid);

    child.once(`exit`, (_, signal) => {
      this.running.delete(pid);
      this.lastSignal = signal;

      if (this.spawnOptions.detached && trySignal(-pid, 0))
        this.orphanedGroups.add(pid);

      if (!this.options.awaitPipes || this.signal.aborted)
        releasePipes(child);
    });

    child.on(`close`, () => {
      if ([child.stdout, child.stderr].every(pipe => pipe?.destroyed ?? true))
        this.piped.delete(child);
    });
  }

  /** The shell reports death by any signal as 129. This gives the signal, and the usual code of 128 plus its number. */
  explainExit(shellCode: number): Exit {
    const signal = shellCode === 129 ? this.lastSignal : null;
    return {exitCode: signal ? getSignalExitCode(signal) : shellCode, signal};
  }

  /** Lets nothing new start, and resolves when every process is gone. */
  stop(options: StopOptions): Promise<void> {
    this.controller.abort(new SkeinError(`The script was stopped.`));

    return this.stopping ??= stopTree((info, table) => {
      // If the leader's pid is in use again, the group emptied and this is a stranger's.
      const isOrphan = this.orphanedGroups.has(info.session) && !table.has(info.session);
      return this.running.has(info.pid) || isOrphan || this.selectors.some(select => select(info, table));
    }, options).then(() => {
      for (const child of this.piped)
        releasePipes(child);
    });
  }

  /** For when Yarn is crashing, and there is no time to do better. */
  killNow(): void {
    for (const pid of this.running)
      trySignal(this.spawnOptions.detached ? -pid : pid, `SIGKILL`);
  }

  /** Drops the pipes of processes that were left behind, which would keep Yarn alive. */
  disconnect(): void {
    for (const child of this.piped)
      for (const pipe of child.stdio)
        pipe?.destroy();
  }
}
