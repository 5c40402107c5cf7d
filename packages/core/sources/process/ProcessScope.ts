import type {ChildProcess} from 'child_process';

import {SkeinError} from '../errors';
import {checkShellStops} from '../seams/checkShellStops';
import {isInInnerYarn} from '../seams/innerYarn';
import {type InterruptHandler, type Interruption, type Job, runInJob, type SpawnRequest} from '../seams/spawn';
import {Command} from '../system/Command';
import type {TreeSelector} from '../system/findTree';
import {type StopOptions, stopTree, type TreeOwner} from '../system/processTree';
import {trySignal} from '../system/trySignal';

import {launch} from './launch';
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
export class ProcessScope implements Job, TreeOwner {
  private readonly controller = new AbortController();
  private readonly selectors: Array<TreeSelector> = [];
  private stopping: Promise<void> | null = null;
  private lastSignal: NodeJS.Signals | null = null;

  /** The commands that are running, or whose output is still open. */
  private readonly commands = new Set<Command>();
  /** Those that were running at a Ctrl-C that is theirs to interpret. */
  private readonly interrupted = new WeakSet<Command>();

  readonly signal = this.controller.signal;
  readonly isAttached: boolean;
  readonly interruptHandlers = new Set<InterruptHandler>();
  readonly children = new Set<number>();
  readonly groups = new Set<number>();
  readonly binFolders = new Set<string>();

  /** The programs that weren't found. */
  readonly missingPrograms = new Set<string>();

  constructor(private readonly options: ScopeOptions = {}) {
    this.isAttached = options.attached ?? false;
  }

  run<T>(body: () => T): T {
    return runInJob(this, body);
  }

  /** Claims processes that can't be traced back to a command, such as daemons. */
  claim(selector: TreeSelector): void {
    this.selectors.push(selector);
  }

  isBusy(): boolean {
    return this.commands.size > 0;
  }

  launch(request: SpawnRequest): {child: ChildProcess, finished: Promise<void>} {
    // On Windows `detached` would open a console window.
    const leadsGroup = !this.isAttached && process.platform !== `win32`;

    const child = launch(request, this.isAttached ? {} : {detached: leadsGroup, windowsHide: true});
    const command = new Command(child);

    this.commands.add(command);
    void command.closed.then(() => this.commands.delete(command));

    child.on(`error`, ({code, path}: NodeJS.ErrnoException) => code === `ENOENT` && this.missingPrograms.add(path ?? request.program));

    const binFolder = request.options.env?.BERRY_BIN_FOLDER;
    if (binFolder !== undefined)
      this.binFolders.add(binFolder);

    if (child.pid !== undefined)
      this.track(command, child.pid, leadsGroup);

    return command;
  }

  private track(command: Command, pid: number, leadsGroup: boolean): void {
    this.children.add(pid);
    if (leadsGroup)
      this.groups.add(pid);

    this.options.onSpawn?.(pid);

    // The commands of a real nested Yarn would inherit its output, and it wouldn't wait for that.
    const awaitsPipes = this.options.awaitPipes && !isInInnerYarn();

    void command.exited.then(() => {
      this.children.delete(pid);
      this.lastSignal = command.child.signalCode;

      if (leadsGroup && !trySignal(-pid, 0))
        this.groups.delete(pid);

      if (this.interrupted.has(command) && command.child.exitCode !== 0)
        this.abort();

      if (!awaitsPipes)
        command.release();
    });
  }

  /** The shell reports death by any signal as 129. This gives the signal, and the usual code of 128 plus its number. */
  explainExit(shellCode: number): Exit {
    const signal = shellCode === 129 ? this.lastSignal : null;
    return {exitCode: signal ? getSignalExitCode(signal) : shellCode, signal};
  }

  /**
   * Notes a Ctrl-C that the commands have had from the terminal, and leaves it to them. As in `sh`, the rest
   * of the line is dropped if one of them ends badly, and goes on if they have all dealt with it.
   */
  passOnCtrlC(interruption: Interruption): void {
    this.commands.forEach(command => this.interrupted.add(command));

    if (this.children.size === 0 && this.interruptHandlers.size === 0)
      this.abort();

    for (const handler of this.interruptHandlers)
      handler(`SIGINT`, interruption);
  }

  /** Lets nothing new start, and resolves when every process is gone. */
  stop(options: StopOptions): Promise<void> {
    if (this.stopping !== null)
      return this.stopping;

    const {signal, timeout, reachedGroup, hurry = new AbortController().signal} = options;

    this.stopping = stopTree((info, table) => this.selectors.some(select => select(info, table)), options, this).then(() => {
      this.commands.forEach(command => command.release());
    });

    for (const handler of this.interruptHandlers)
      handler(signal, {timeout, reachedGroup, hurry});

    this.abort();
    return this.stopping;
  }

  /** For when Yarn is crashing, and there is no time to do better. */
  killNow(): void {
    for (const pid of this.children)
      trySignal(this.groups.has(pid) ? -pid : pid, `SIGKILL`);
  }

  /** Drops the pipes of processes that were left behind, which would keep Yarn alive. */
  disconnect(): void {
    this.commands.forEach(command => command.disconnect());
  }

  private abort(): void {
    if (this.commands.size > 0)
      checkShellStops();

    this.controller.abort(new SkeinError(`The script was stopped.`));
  }
}
