import {retryWhileBusy} from '@yarn-skein/install-state/internal/files';
import {type Filename, npath, type Path, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {hasErrorCode} from '../errors';
import {listFolder} from '../files/portable';
import {identifyProcess, isAlive, type ProcessIdentity} from '../system/processTable';

/** Each holder's file is named `<pid>-<start time>`, after the lock's name if the folder holds many locks. */
function getPrefix(name: string | undefined): string {
  return name === undefined ? `` : `${name}.`;
}

function removeHolder(file: PortablePath): void {
  try {
    retryWhileBusy(() => xfs.unlinkSync(file));
  } catch (error) {
    if (!hasErrorCode(error, `ENOENT`))
      throw error;
  }
}

function addHolder(file: PortablePath): void {
  const folder = ppath.dirname(file);
  if (!xfs.existsSync(folder))
    xfs.mkdirSync(folder, {recursive: true, mode: 0o700});

  xfs.writeFileSync(file, ``);
}

/** The live processes that hold a lock or contend for it. The files of the dead are removed. */
export async function listHolders(path: Path, name?: string): Promise<Array<ProcessIdentity>> {
  const folder = npath.toPortablePath(path);
  const prefix = getPrefix(name);

  const holders: Array<ProcessIdentity> = [];

  for (const file of listFolder(folder)) {
    const match = file.startsWith(prefix) ? /^(\d+)-(\d+)$/.exec(file.slice(prefix.length)) : null;
    if (match === null)
      continue;

    const holder = {pid: Number(match[1]), started: Number(match[2])};

    if (await isAlive(holder))
      holders.push(holder);
    else
      removeHolder(ppath.join(folder, file as Filename));
  }

  return holders;
}

/**
 * Keeps others from winning a lock, whoever holds it now.
 *
 * @returns A function that undoes it, or null if the folder was removed just then.
 */
export async function joinHolders(path: Path, name?: string): Promise<(() => void) | null> {
  const {pid, started} = (await identifyProcess(process.pid))!;

  const folder = npath.toPortablePath(path);
  const ownFile = ppath.join(folder, `${getPrefix(name)}${pid}-${started}` as Filename);

  try {
    // On Windows, a folder that the last holder is removing gives EPERM until it's gone.
    retryWhileBusy(() => addHolder(ownFile));
  } catch (error) {
    if (hasErrorCode(error, `ENOENT`))
      return null;

    throw error;
  }

  return () => {
    removeHolder(ownFile);

    // This only succeeds if the folder is empty.
    if (name === undefined)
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
 * @param name Lets many locks share the folder, which then stays. Making a folder for each is several times slower.
 * @returns A function that frees the lock, or null if it wasn't won.
 */
export async function tryLock(folder: Path, name?: string): Promise<(() => void) | null> {
  const unlock = await joinHolders(folder, name);
  if (unlock === null || (await listHolders(folder, name)).every(({pid}) => pid === process.pid))
    return unlock;

  unlock();
  return null;
}
