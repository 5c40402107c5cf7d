import {BACKGROUND_VARIABLE, findTree, type TreeSelector} from '@yarn-skein/core/system/findTree';
import {type ProcessInfo, type ProcessTable, readProcessTable} from '@yarn-skein/core/system/processTable';
import {trySignal} from '@yarn-skein/core/system/trySignal';

import {listListeners} from '../../shared/ports/listeners';
import {hasEnded} from '../../shared/state/hasEnded';
import {isPortOpen} from '../ports/availability';

import type {AgeTest} from './startClock';

const ADVICE = `Keep it in the foreground, or add "pidFile"`;

/** What a command that has exited may have left running. */
export interface Strays {
  /** Certainly the script's. */
  traced: Array<ProcessInfo>;
  /** Only likely to be, so they are never signalled. */
  suspected: Array<ProcessInfo>;
}

/**
 * A daemon that sets its title, as Redis and nginx do, overwrites the environment that marks it as the script's.
 * All that shows is a process of this user with no parent, outside the session of any shell.
 */
function looksLikeDaemon(info: ProcessInfo, table: ProcessTable): boolean {
  // The supervisor has lost its parent too, so its own parent is whoever adopts orphans here.
  const isOrphan = info.parent === 1 || info.parent === process.ppid || !table.has(info.parent);
  const hasOwnSession = info.session === info.pid || !table.has(info.session);

  return isOrphan && hasOwnSession && info.getVariable(BACKGROUND_VARIABLE) === null && trySignal(info.pid, 0);
}

/** Null if the system's processes can't be listed. */
export async function findStrays(select: TreeSelector, startedSinceLaunch: AgeTest): Promise<Strays | null> {
  const table = await readProcessTable();
  if (table.size === 0)
    return null;

  const traced = findTree(table, select);
  const suspected = [];

  for (const info of table.values())
    if (info.pid !== process.pid && !traced.includes(info) && looksLikeDaemon(info, table) && await startedSinceLaunch(info.started))
      suspected.push(info);

  return {traced, suspected};
}

function describeEscape(pids: Array<number>): string {
  return `it seems to have left the foreground, as a daemon that "yarn bg stop" can't reach (pid ${pids.join(`, `)}). ${ADVICE}`;
}

/** A command may start a daemon and then go on, as with `tail -f`. The script's ports give the daemon away. */
export async function describeEscapedServer(
  ports: Array<number>,
  select: TreeSelector,
  startedSinceLaunch: AgeTest,
): Promise<string | null> {
  const isAnyOpen = (await Promise.all(ports.map(isPortOpen))).includes(true);

  const strays = isAnyOpen ? await findStrays(select, startedSinceLaunch) : null;
  const suspects = strays?.suspected.map(({pid}) => pid) ?? [];

  const listeners = suspects.length === 0 ? [] : await listListeners(suspects);
  const servers = suspects.filter(suspect => listeners.some(({pid, port}) => pid === suspect && ports.includes(port)));

  return servers.length > 0 ? describeEscape(servers) : null;
}

/** Call it once the script has been stopped. Null if there is nothing to warn of. */
export function describeStrays({traced, suspected}: Strays): string | null {
  const survivors = suspected.filter(({pid}) => !hasEnded(pid)).map(({pid}) => pid);

  if (survivors.length > 0)
    return describeEscape(survivors);

  return traced.length + suspected.length > 0 ? `it left the foreground, and what it left running has been stopped. ${ADVICE}` : null;
}
