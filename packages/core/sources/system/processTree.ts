import {setTimeout as delay} from 'timers/promises';

import type {TreeSelector} from './findTree';
import {getBackEnd, readProcessTable} from './processTable';
import {announceStop, findSignalled} from './stopNotes';
import {readCommandLines} from './tables/readCommandLines';
import {type KnownProcesses, TrackedTree} from './TrackedTree';
import {trySignal} from './trySignal';

export interface StopOptions {
  signal: NodeJS.Signals;
  /** Milliseconds until SIGKILL. With `Infinity`, only `hurry` kills. */
  timeout: number;
  /** Aborting this brings the SIGKILL forward. */
  hurry?: AbortSignal;
  /** With `main`, the other processes only get the signal once the main ones have ended. */
  target?: `main` | `all`;
  /** Whether this process's own group has had the signal already, as it has after a Ctrl-C. */
  reachedGroup?: Promise<boolean>;
  /** Told when something may have survived. */
  warn?: (message: string) => void;
}

export interface TreeOwner extends KnownProcesses {
  /** Its children share this process's group. */
  readonly isAttached: boolean;
  /** Those of the scripts that it has run. */
  readonly binFolders: ReadonlySet<string>;
  /** Whether a command is running, or something still holds a command's output open. */
  isBusy(): boolean;
}

const NO_OWNER: TreeOwner = {children: new Set(), groups: new Set(), binFolders: new Set(), isAttached: false, isBusy: () => false};

const POLL_INTERVAL = 20;

/**
 * Once a process has died, nothing shows whose its children were. So a scan gets this many milliseconds
 * to see the tree whole, and then the known processes are signalled whether or not it has answered.
 */
const HEAD_START = 500;

/** A process stuck in the kernel, or one that became another user's, may outlast SIGKILL. */
const GIVE_UP_AFTER = 10_000;

/** With no timeout, what the commands have left behind is waited for this long, and then left alone. */
const LEFTOVER_GRACE = 5000;

/** Windows has no signals or groups, but `taskkill` follows parents for as long as they are alive. */
async function killOnWindows(pids: Array<number>): Promise<void> {
  if (pids.length > 0)
    await readCommandLines(`taskkill`, [`/T`, `/F`, ...pids.flatMap(pid => [`/PID`, `${pid}`])]).catch(() => {});
}

class Stop {
  private readonly tree: TrackedTree;
  private removeNotes = (): void => {};
  private scan: Promise<void> | null = null;
  private scannedAt = 0;

  constructor(select: TreeSelector, private readonly options: StopOptions, private readonly owner: TreeOwner) {
    this.tree = new TrackedTree(select, owner);
  }

  async run(): Promise<void> {
    const {tree, owner, options: {target, reachedGroup}} = this;
    const hadChildren = owner.children.size > 0;

    // Without an owner, a scan is all there is to go by.
    const [isReached] = await Promise.all([owner.isAttached && reachedGroup, this.rescan(owner === NO_OWNER ? Infinity : HEAD_START)]);
    const deadline = performance.now() + this.options.timeout;

    try {
      if (isReached || target === `main`)
        await this.stopInTwoRounds(deadline, Boolean(isReached));
      else
        await this.signalAll();

      await this.awaitEnd(deadline);
    } finally {
      this.removeNotes();
    }

    if (owner.isAttached && hadChildren && !tree.isScanned && !isReached && process.platform !== `win32`)
      this.options.warn?.(`the system's processes can't be listed, so what its commands started may still be running.`);
  }

  private async rescan(patience: number): Promise<void> {
    this.tree.update(await readProcessTable(patience));
    this.scannedAt = performance.now();
  }

  private isOverdue(deadline: number): boolean {
    return performance.now() >= deadline || this.options.hurry?.aborted === true;
  }

  /** The main processes get to end their own children. Only what they leave behind is signalled from here. */
  private async stopInTwoRounds(deadline: number, isGroupReached: boolean): Promise<void> {
    const {tree} = this;
    const mainPids = isGroupReached ? [...this.owner.children] : tree.findMainPids();

    if (!isGroupReached)
      await this.send(mainPids, this.options.signal);

    while (mainPids.some(pid => tree.has(pid)) && !this.isOverdue(deadline))
      await this.pause();

    await this.rescan(HEAD_START);

    if (!this.isOverdue(deadline))
      await this.signalAll(pid => isGroupReached && (tree.isInOwnGroup(pid) || process.platform === `win32`));
  }

  private async signalAll(hasHadIt: (pid: number) => boolean = () => false): Promise<void> {
    const {tree, owner, options: {signal}} = this;

    const isSignalledFromAbove = findSignalled(signal);
    const targets = tree.listTargets().filter(target => {
      const sharesGroup = target > 0 && owner.isAttached && (owner.children.has(target) || tree.isInOwnGroup(target));
      return !hasHadIt(target) && !isSignalledFromAbove(Math.abs(target), {sharesGroup});
    });

    if (targets.length === 0)
      return;

    const binFolders = owner === NO_OWNER ? tree.collectVariable(`BERRY_BIN_FOLDER`) : owner.binFolders;
    this.removeNotes = announceStop(binFolders, {signal, pids: tree.pids, reachesGroups: !owner.isAttached});

    await this.send(targets, signal);
  }

  private async send(targets: Array<number>, signal: NodeJS.Signals): Promise<void> {
    if (process.platform === `win32`) {
      await killOnWindows(targets);
      targets.filter(pid => this.tree.has(pid)).forEach(pid => trySignal(pid, `SIGKILL`));
      return;
    }

    for (const target of targets) {
      trySignal(target, signal);
      // A suspended process would never act on the signal.
      trySignal(target, `SIGCONT`);
    }
  }

  /** Waits a moment. Scans run beside the polling, so a slow one delays nothing. */
  private async pause(): Promise<void> {
    if (this.scan === null && this.tree.isScanned && performance.now() - this.scannedAt > getBackEnd().scanInterval)
      this.scan = this.rescan(Infinity).finally(() => this.scan = null);

    await delay(POLL_INTERVAL);
    this.tree.poll();
  }

  /** A process may have started another while it was ending, which only a new scan shows. */
  private async isGone(): Promise<boolean> {
    if (this.tree.isEmpty && this.tree.isScanned)
      await this.rescan(HEAD_START);

    return this.tree.isEmpty;
  }

  /** What starts during the grace period gets no signal of its own, as it may be the clean-up. */
  private async awaitEnd(deadline: number): Promise<void> {
    const {tree, owner} = this;
    let busyAt = performance.now();

    while (!this.isOverdue(deadline)) {
      if (await this.isGone())
        return;

      if (owner.isBusy())
        busyAt = performance.now();
      else if (deadline === Infinity && performance.now() - busyAt > LEFTOVER_GRACE)
        return this.warnOfSurvivors(`ignore ${this.options.signal}`);

      await this.pause();
    }

    const givesUpAt = performance.now() + GIVE_UP_AFTER;

    while (!await this.isGone()) {
      if (performance.now() > givesUpAt)
        return this.warnOfSurvivors(`can't be killed`);

      await this.send(tree.listTargets(), `SIGKILL`);
      await this.pause();
    }
  }

  private warnOfSurvivors(reason: string): void {
    // With no scan, all that is left may be a group of zombies, which has no pid to name.
    const {pids} = this.tree;
    if (pids.length > 0)
      this.options.warn?.(`these processes ${reason}, and are still running: ${pids.join(`, `)}.`);
  }
}

/** Sends the signal to each process once, then SIGKILL after the timeout, and resolves when the whole tree is gone. */
export function stopTree(select: TreeSelector, options: StopOptions, owner = NO_OWNER): Promise<void> {
  return new Stop(select, options, owner).run();
}
