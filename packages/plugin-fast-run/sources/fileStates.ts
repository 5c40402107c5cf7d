import {type PortablePath, type Stats, xfs} from '@yarnpkg/fslib';

/** Files and folders, each with what `stat` said of it. A missing one counts too, as an empty string. */
export type FileStates = Record<PortablePath, string>;

/** How far apart two changes must be for their times to differ: a tick of the kernel, or what old file systems store. */
const FINE_TICK = 20;
const COARSE_TICK = 2000;

function tryStat(path: PortablePath): Stats | undefined {
  try {
    return xfs.statSync(path, {throwIfNoEntry: false});
  } catch {
    return undefined;
  }
}

/** Unlike the time of modification, the time of change can't be set back by `touch` or by unpacking an archive. */
export function fingerprint(stats: Stats | undefined): string {
  return stats === undefined ? `` : `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

/**
 * Notes the state of files that have been read.
 *
 * @param readAt A time before the reading began. If a file has changed since, or so shortly before that
 * a further change might not show, what was read can't be tied to its state, and the result is null.
 */
export function noteFileStates(paths: Iterable<PortablePath>, readAt: number): FileStates | null {
  const states: FileStates = {};

  for (const path of paths) {
    const stats = tryStat(path);

    if (stats !== undefined && stats.ctimeMs > readAt - (stats.ctimeMs % 1000 === 0 ? COARSE_TICK : FINE_TICK))
      return null;

    states[path] = fingerprint(stats);
  }

  return states;
}

export function areUnchanged(states: FileStates): boolean {
  return Object.entries(states).every(([path, state]) => fingerprint(tryStat(path as PortablePath)) === state);
}
