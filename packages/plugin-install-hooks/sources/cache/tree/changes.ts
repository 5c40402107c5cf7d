import {listEntries, type Part} from '@yarn-skein/core/cache/archive/entries';
import fs from 'fs';

/** Some file systems count in whole seconds. Rather than wait for those, recent files are taken for changed. */
const MAX_WAIT = 50;

/**
 * A time after every change so far, and not after any change to come, by the clock of a folder's file system. That
 * clock is coarser than the process's and may be another machine's, so it's read from a change that has no effect.
 */
export function markTime(folder: string): number {
  const readClock = (): number => {
    fs.chmodSync(folder, fs.statSync(folder).mode);
    return fs.statSync(folder).ctimeMs;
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

/** No program can set a file's ctime back. That of a hard link also moves when another project links the same file. */
export function hasChangedSince(file: string, time: number): boolean {
  const stats = fs.lstatSync(file, {throwIfNoEntry: false});
  return stats !== undefined && (stats.isFile() && stats.nlink > 1 ? stats.mtimeMs : stats.ctimeMs) >= time;
}

/** The paths in some parts that have changed, each folder before its content. A removal shows as a change of the folder. */
export function listChanges(parts: Array<Part>, time: number): Array<string> {
  return listEntries(parts).map(({file}) => file).filter(file => hasChangedSince(file, time));
}
