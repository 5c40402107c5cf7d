import {listEntries, type Part} from '@yarn-skein/core/cache/archive/entries';
import {type PortablePath, xfs} from '@yarnpkg/fslib';

/** Some file systems count in whole seconds. Rather than wait for those, recent files are taken for changed. */
const MAX_WAIT = 50;

/**
 * A time after every change so far, and not after any change to come, by the clock of a folder's file system. That
 * clock is coarser than the process's and may be another machine's, so it's read from a change that has no effect.
 */
export function markTime(folder: PortablePath): number {
  const readClock = (): number => {
    xfs.chmodSync(folder, xfs.statSync(folder).mode);
    return xfs.statSync(folder).ctimeMs;
  };

  try {
    const [start, deadline] = [readClock(), Date.now() + MAX_WAIT];
    let time = start;

    while (time === start && Date.now() < deadline)
      time = readClock();

    return time;
  } catch {
    // The folder is absent, or another user's.
    return Date.now();
  }
}

/**
 * It goes by the ctime, which no program can set back. But that of a hard link also moves whenever another project links the
 * same file, so such a file is judged by its mtime.
 */
export function hasChangedSince(file: PortablePath, time: number): boolean {
  const stats = xfs.lstatSync(file, {throwIfNoEntry: false});
  if (stats === undefined)
    return false;

  const isHardLink = stats.isFile() && stats.nlink > 1;
  return (isHardLink ? stats.mtimeMs : stats.ctimeMs) >= time;
}

/** The paths in some parts that have changed, each folder before its content. A removal shows as a change of the folder. */
export function listChanges(parts: Array<Part>, time: number): Array<PortablePath> {
  return listEntries(parts).map(({file}) => file).filter(file => hasChangedSince(file, time));
}
