import fs from 'fs';
import path from 'path';

import {hasErrorCode} from '../errors';
import {identifyProcess, isAlive} from '../process/processTable';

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
  const {pid, started} = (await identifyProcess(process.pid))!;

  const ownName = `${pid}-${started}`;

  const unlock = (): void => {
    fs.rmSync(path.join(folder, ownName), {force: true});
    // Only succeeds if the folder is empty.
    fs.rmdir(folder, () => {});
  };

  try {
    fs.mkdirSync(folder, {recursive: true, mode: 0o700});
    fs.writeFileSync(path.join(folder, ownName), ``);
  } catch (error) {
    if (hasErrorCode(error, `ENOENT`))
      return null;

    throw error;
  }

  for (const name of fs.readdirSync(folder).filter(name => name !== ownName)) {
    const [otherPid, otherStarted] = name.split(`-`).map(Number);

    if (await isAlive({pid: otherPid, started: otherStarted})) {
      unlock();
      return null;
    }

    fs.rmSync(path.join(folder, name), {force: true});
  }

  return unlock;
}
