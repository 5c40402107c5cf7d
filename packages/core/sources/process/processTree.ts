import {setTimeout as delay} from 'timers/promises';

import {invertEdges, reachableFrom} from '../graph/traverse';

import {type ProcessInfo, type ProcessTable, readProcessTable} from './processTable';

/** Names the background script that a process belongs to. Such a process is never part of another tree. */
export const BACKGROUND_VARIABLE = `SKEIN_BG_ID`;

/** Picks the processes that are known to belong to a tree. */
export type TreeSelector = (info: ProcessInfo, table: ProcessTable) => boolean;

export interface StopOptions {
  signal: NodeJS.Signals;
  /** Milliseconds until SIGKILL. */
  timeout: number;
  /** Aborting this brings the SIGKILL forward. */
  hurry?: AbortSignal;
}

const POLL_INTERVAL = 20;

/** A process stuck in the kernel, or one that became another user's, may outlast SIGKILL. */
const GIVE_UP_AFTER = 10_000;

/** The selected processes, their descendants, and the members of the groups and sessions that those lead. Oldest first. */
export function findTree(table: ProcessTable, select: TreeSelector): Array<ProcessInfo> {
  const processes = [...table.values()].filter(({pid}) => pid !== process.pid);

  // Windows keeps the pid of a dead parent, which a younger process may have by now.
  const followersOf = invertEdges(processes, info => {
    return [info.parent, info.group, info.session].flatMap(pid => table.get(pid) ?? []).filter(leader => leader.started <= info.started);
  });

  return [...reachableFrom(processes.filter(info => select(info, table)), followersOf)].sort((a, b) => a.started - b.started || a.pid - b.pid);
}

/** Returns whether anything got the signal. A negative pid names a group. */
export function trySignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** Signals each process once: through its group where that is wholly ours, which also reaches a fork made just now. */
function signalTree(tree: Array<ProcessInfo>, signal: NodeJS.Signals): void {
  if (process.platform === `win32`) {
    for (const {pid} of tree)
      trySignal(pid, `SIGKILL`);

    return;
  }

  const pids = new Set(tree.map(({pid}) => pid));

  for (const target of new Set(tree.map(({pid, group}) => pids.has(group) ? -group : pid))) {
    trySignal(target, signal);
    // A suspended process would never act on the signal.
    trySignal(target, `SIGCONT`);
  }
}

/** Sends the signal, then SIGKILL after the timeout, and resolves when the whole tree is gone. */
export async function stopTree(select: TreeSelector, {signal, timeout, hurry}: StopOptions): Promise<void> {
  const deadline = performance.now() + timeout;

  // A member stays one after its parent dies, and so do the sessions that members have led.
  const members = new Map<number, number>();
  const selectKnown: TreeSelector = (info, table) => {
    return members.get(info.pid) === info.started || (members.has(info.session) && !table.has(info.session)) || select(info, table);
  };

  for (let round = 0; performance.now() < deadline + GIVE_UP_AFTER; round++) {
    const tree = findTree(await readProcessTable(), selectKnown);
    if (tree.length === 0)
      return;

    for (const {pid, started} of tree)
      members.set(pid, started);

    // What starts during the grace period is left alone: it may be the clean-up.
    if (round === 0)
      signalTree(tree, signal);
    else if (performance.now() >= deadline || hurry?.aborted)
      signalTree(tree, `SIGKILL`);

    await delay(POLL_INTERVAL);
  }
}
