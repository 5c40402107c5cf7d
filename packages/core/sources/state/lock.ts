import {listFolder} from '@yarn-skein/install-state/sources/files';
import {retryWhileBusy} from '@yarn-skein/install-state/sources/retryWhileBusy';
import fs from 'fs';
import path from 'path';

import {hasErrorCode} from '../errors';
import {remove} from '../files/remove';
import {identifyProcess, isAlive, type ProcessIdentity} from '../process/processTable';

/** The live processes that hold a lock or contend for it. The files of the dead are removed. */
export async function listHolders(folder: string): Promise<Array<ProcessIdentity>> {
  const holders: Array<ProcessIdentity> = [];

  for (const name of listFolder(folder)) {
    const [pid, started] = name.split(`-`).map(Number);

    if (await isAlive({pid, started}))
      holders.push({pid, started});
    else
      remove(path.join(folder, name));
  }

  return holders;
}

/**
 * Keeps others from winning a lock, whoever holds it now.
 *
 * @returns A function that undoes it, or null if the folder was removed just then.
 */
export async function joinHolders(folder: string): Promise<(() => void) | null> {
  const {pid, started} = (await identifyProcess(process.pid))!;
  const ownFile = path.join(folder, `${pid}-${started}`);

  try {
    // On Windows, a folder that the last holder is removing gives EPERM until it's gone.
    retryWhileBusy(() => {
      fs.mkdirSync(folder, {recursive: true, mode: 0o700});
      fs.writeFileSync(ownFile, ``);
    });
  } catch (error) {
    if (hasErrorCode(error, `ENOENT`))
      return null;

    throw error;
  }

  return () => {
    remove(ownFile);
    // Only succeeds if the folder is empty.
    fs.rmdir(folder, () => {});
  };
}

/**
 * Takes a lock that is shared between processes, and that its holder's death frees.
 *
 * Each contender adds a file named after its pid and start time, then lists the folder, and holds the
 * lock if no other live process is listed. Two contenders may both lose, but never both win; and as
 * nobody removes a file of the living, taking over from the dead isn't a race.
 *
 * @returns A function that frees the lock, or null if it wasn't won.
 */
export async function tryLock(folder: string): Promise<(() => void) | null> {
  const unlock = await joinHolders(folder);
  if (unlock === null || (await listHolders(folder)).every(({pid}) => pid === process.pid))
    return unlock;

  unlock();
  return null;
}
