import {listFolder} from '@yarn-skein/install-state/sources/files';
import {retryWhileBusy} from '@yarn-skein/install-state/sources/retryWhileBusy';
import {npath, type Path, ppath, xfs} from '@yarnpkg/fslib';

import {hasErrorCode} from '../errors';
import {remove} from '../files/remove';
import {identifyProcess, isAlive, type ProcessIdentity} from '../process/processTable';

/** The live processes that hold a lock or contend for it. The files of the dead are removed. */
export async function listHolders(path: Path): Promise<Array<ProcessIdentity>> {
  const folder = npath.toPortablePath(path);
  const holders: Array<ProcessIdentity> = [];

  for (const name of listFolder(npath.fromPortablePath(folder))) {
    const [pid, started] = name.split(`-`).map(Number);

    if (await isAlive({pid, started}))
      holders.push({pid, started});
    else
      remove(ppath.join(folder, name));
  }

  return holders;
}

/**
 * Keeps others from winning a lock, whoever holds it now.
 *
 * @returns A function that undoes it, or null if the folder was removed just then.
 */
export async function joinHolders(path: Path): Promise<(() => void) | null> {
  const folder = npath.toPortablePath(path);
  const {pid, started} = (await identifyProcess(process.pid))!;
  const ownFile = ppath.join(folder, `${pid}-${started}`);

  try {
    // On Windows, a folder that the last holder is removing gives EPERM until it's gone.
    retryWhileBusy(() => {
      xfs.mkdirSync(folder, {recursive: true, mode: 0o700});
      xfs.writeFileSync(ownFile, ``);
    });
  } catch (error) {
    if (hasErrorCode(error, `ENOENT`))
      return null;

    throw error;
  }

  return () => {
    remove(ownFile);
    // Only succeeds if the folder is empty.
    xfs.rmdirPromise(folder).catch(() => {});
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
export async function tryLock(folder: Path): Promise<(() => void) | null> {
  const unlock = await joinHolders(folder);
  if (unlock === null || (await listHolders(folder)).every(({pid}) => pid === process.pid))
    return unlock;

  unlock();
  return null;
}
