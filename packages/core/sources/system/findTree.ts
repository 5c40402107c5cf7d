import {invertEdges, reachableFrom} from '../graph/traverse';

import type {ProcessInfo, ProcessTable} from './tables/types';

/** Names the background script that a process belongs to. Such a process is never part of another tree. */
export const BACKGROUND_VARIABLE = `SKEIN_BG_ID`;

/** Picks the processes that are known to belong to a tree. */
export type TreeSelector = (info: ProcessInfo, table: ProcessTable) => boolean;

/** The selected processes, their descendants, and the members of the groups and sessions that those lead. Oldest first. */
export function findTree(table: ProcessTable, select: TreeSelector): Array<ProcessInfo> {
  const processes = [...table.values()].filter(({pid}) => pid !== process.pid);

  // Windows keeps the pid of a dead parent, which a younger process may have by now.
  const followersOf = invertEdges(processes, info => {
    const leaders = [info.parent, info.group, info.session].flatMap(pid => table.get(pid) ?? []);
    return leaders.filter(leader => leader.started <= info.started);
  });

  const tree = reachableFrom(processes.filter(info => select(info, table)), followersOf);
  return [...tree].sort((a, b) => a.started - b.started || a.pid - b.pid);
}
