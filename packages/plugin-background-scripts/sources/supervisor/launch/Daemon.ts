import {identifyProcess, type ProcessIdentity} from '@yarn-skein/core/system/processTable';
import fs from 'fs';
import {setTimeout as delay} from 'timers/promises';

import {hasEnded} from '../../shared/state/hasEnded';

import {markTime} from './startClock';

const FIND_INTERVAL = 50;
const WATCH_INTERVAL = 250;

interface PidFile {
  /** Changes whenever the file is written. */
  version: string;
  pid: number | null;
}

function readPidFile(file: string): PidFile | null {
  try {
    const {ino, ctimeNs} = fs.statSync(file, {bigint: true});

    // PostgreSQL's has more lines after the pid.
    const text = fs.readFileSync(file, `utf8`);
    const pid = Number(/^\s*(\d{1,9})\s*$/.exec(text.split(`\n`)[0])?.[1]);

    return {version: `${ino}:${ctimeNs}:${text}`, pid: pid > 1 ? pid : null};
  } catch {
    return null;
  }
}

function describeUnusablePid(pid: number | null | undefined, identity: ProcessIdentity | null): string {
  if (!pid)
    return `doesn't start with a pid`;

  return `names pid ${pid}, which ${identity ? `the script didn't start` : `has ended`}`;
}

/**
 * The process that a script's `pidFile` names. Make it just before the launch.
 *
 * The file may be left from a crash, with a pid that is now a stranger's, or may hold a pid from inside a
 * container. So a pid only counts if the file was written, and the process was started, after the launch.
 */
export class Daemon {
  identity: ProcessIdentity | null = null;

  /** Why there is no identity yet, worded to follow "its pidFile". */
  problem = `hasn't been written`;

  /** Whether the file names a process that had already ended when it was read. */
  hasDiedEarly = false;

  private readonly startedSinceLaunch = markTime();
  private seenVersion: string | undefined;

  constructor(private readonly file: string, private readonly onFound: (identity: ProcessIdentity) => void) {
    this.seenVersion = readPidFile(file)?.version;

    if (this.seenVersion !== undefined)
      this.problem = `is left from before the launch`;
  }

  get isRunning(): boolean {
    return this.identity !== null && !hasEnded(this.identity.pid);
  }

  /** Reads the file again. */
  async refresh(): Promise<void> {
    const {version, pid} = readPidFile(this.file) ?? {};
    if (version === undefined || version === this.seenVersion)
      return;

    const identity = pid && !hasEnded(pid) ? await identifyProcess(pid) : null;

    if (identity !== null && await this.startedSinceLaunch(identity.started))
      this.onFound(this.identity = identity);
    else
      this.problem = describeUnusablePid(pid, identity);

    this.hasDiedEarly = Boolean(pid) && identity === null;
    this.seenVersion = version;
  }

  /** Resolves once the file has named a process of the script's. */
  async find(signal: AbortSignal): Promise<void> {
    for (await this.refresh(); this.identity === null; await this.refresh())
      await delay(FIND_INTERVAL, undefined, {signal});
  }

  /** Resolves with its last pid once it has ended. If the file names a new process by then, as after a reload, that is followed. */
  async waitForEnd(signal: AbortSignal): Promise<number> {
    do {
      await delay(WATCH_INTERVAL, undefined, {signal});

      if (!this.isRunning)
        await this.refresh();
    } while (this.isRunning);

    return this.identity!.pid;
  }
}
