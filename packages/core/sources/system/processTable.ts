import {powerShell} from './tables/powerShell';
import {procfs, readProcFile} from './tables/procfs';
import {ps} from './tables/ps';
import type {ProcessBackEnd, ProcessIdentity, ProcessInfo, ProcessTable} from './tables/types';
import {isPidInUse} from './trySignal';
import {withinTime} from './withinTime';

export type {ProcessIdentity, ProcessInfo, ProcessTable} from './tables/types';

/** After a scan has run out of time, nobody is made to wait for another until this many milliseconds have passed. */
const REST_AFTER_TIMEOUT = 60_000;

/** `SKEIN_PROCESS_TABLE=ps` makes Linux take the way of macOS, which is how that way is tested. */
export function getBackEnd(): ProcessBackEnd {
  if (process.platform === `win32`)
    return powerShell;

  return process.platform === `linux` && process.env.SKEIN_PROCESS_TABLE !== `ps` ? procfs : ps;
}

let upcomingScan: Promise<Array<ProcessInfo>> | null = null;
let restsUntil = 0;

/** Callers in the same turn of the event loop share one scan, so stopping many jobs costs no more than stopping one. */
function scan(): Promise<Array<ProcessInfo>> {
  return upcomingScan ??= new Promise(resolve => setImmediate(resolve)).then(() => {
    upcomingScan = null;
    return getBackEnd().list().catch(() => []);
  });
}

/**
 * Takes a snapshot. It never rejects: the table is empty if the system's tool is missing, fails or is slow.
 *
 * @param patience Milliseconds to wait, for a caller that has a way to do without.
 */
export async function readProcessTable(patience = Infinity): Promise<ProcessTable> {
  if (performance.now() < restsUntil)
    return new Map();

  const {timeLimit, read} = getBackEnd();
  const processes = read ? await scan() : await withinTime(scan(), Math.min(patience, timeLimit));

  if (processes === null && patience >= timeLimit)
    restsUntil = performance.now() + REST_AFTER_TIMEOUT;

  return new Map(processes?.map(info => [info.pid, info]));
}

let ownIdentity: Promise<ProcessIdentity | null> | undefined;

/** Null if the process is gone. If the system can't be scanned, a pid that is in use has a start time of 0. */
export function identifyProcess(pid: number): Promise<ProcessIdentity | null> {
  return pid === process.pid ? ownIdentity ??= lookUpProcess(pid) : lookUpProcess(pid);
}

async function lookUpProcess(pid: number): Promise<ProcessIdentity | null> {
  if (!isPidInUse(pid))
    return null;

  const {read} = getBackEnd();
  const table = read ? null : await readProcessTable();

  if (table?.size === 0)
    return isPidInUse(pid) ? {pid, started: 0} : null;

  const info = read ? read(pid) : table!.get(pid);
  return info ? {pid, started: info.started} : null;
}

/** Where either start time is unknown, this can only tell that the pid is in use. */
export async function isAlive({pid, started}: ProcessIdentity): Promise<boolean> {
  if (started === 0 && !getBackEnd().read)
    return isPidInUse(pid);

  const current = await identifyProcess(pid);
  if (current === null)
    return false;

  return current.started === started || current.started === 0 || started === 0;
}

/** Tells boots apart on Linux, where start times count from the boot. Elsewhere they are dates. */
export function getBootId(): string {
  return readProcFile(`sys/kernel/random/boot_id`).trim();
}
