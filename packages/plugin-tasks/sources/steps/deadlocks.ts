/**
 * Two builds may each call a script that depends on the other build. Each then waits for a lock that the other's caller holds.
 *
 * To see that, a waiter puts up one folder for each lock that is held above it, named `<held>-<wanted>`. They are the
 * edges of a graph of who waits for whom, and like locks they only count while their process lives.
 */
import {listFolder} from '@yarn-skein/core/files/portable';
import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import {joinHolders, listHolders} from '@yarn-skein/core/state/lock';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

export interface Wait {
  folder: PortablePath;
  /** The ids of locks. */
  wanted: string;
  held: Array<string>;
}

/** Lets other processes see the wait. Resolves with a function that withdraws it. */
export async function announceWait({folder, wanted, held}: Wait): Promise<() => void> {
  const withdrawals = await Promise.all([...new Set(held)].map(id => joinHolders(ppath.join(folder, `${id}-${wanted}`))));
  return () => withdrawals.forEach(withdraw => withdraw?.());
}

/** Whether the wait is part of a cycle. Only one waiter has to give way, so it's the one that wants the lowest id. */
export async function mustGiveWay({folder, wanted, held}: Wait): Promise<boolean> {
  const edges: Array<Array<string>> = [];

  for (const name of held.length > 0 ? listFolder(folder) : [])
    if ((await listHolders(ppath.join(folder, name))).length > 0)
      edges.push(name.split(`-`));

  const findEdgesFrom = invertEdges(edges.filter(([, to]) => to > wanted), ([from]) => [from]);
  const awaited = reachableFrom([wanted], id => findEdgesFrom(id).map(([, to]) => to));

  return held.some(id => awaited.has(id));
}
