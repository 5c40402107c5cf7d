import {SkeinError} from '@yarn-skein/core/errors';
import {makeIgnoredFolder} from '@yarn-skein/core/files/portable';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {joinHolders, listHolders, tryLock} from '@yarn-skein/core/state/lock';
import {readProcessTable} from '@yarn-skein/core/system/processTable';
import {isReadOnlyError} from '@yarn-skein/install-state/internal/files';
import {STAMP_FOLDER} from '@yarn-skein/install-state/internal/stamp';
import type {CommandContext, Configuration} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

const RETRY_DELAY = 100;

/** Lists the installs that are running, while `verifyDepsBeforeRun` is on. */
function getLockFolder({projectCwd}: Configuration): PortablePath {
  return ppath.join(projectCwd!, STAMP_FOLDER, `installs`);
}

function makeLockFolder(configuration: Configuration): PortablePath {
  makeIgnoredFolder(ppath.dirname(getLockFolder(configuration)));
  return getLockFolder(configuration);
}

/**
 * Makes automatic installs wait for one that the user has typed, which itself waits for none. Resolves with the function to call
 * when the install has ended.
 */
export async function announceInstall(configuration: Configuration): Promise<(() => void) | null> {
  try {
    return await joinHolders(makeLockFolder(configuration));
  } catch {
    // No automatic install can take the lock either, as in a read-only checkout.
    return null;
  }
}

/** Whether an install of the project has started this process. It goes by ancestry, since a script may clear its environment. */
export async function isInsideInstall(configuration: Configuration): Promise<boolean> {
  const holders = await listHolders(getLockFolder(configuration)).catch(error => {
    // A lock that can't be read is another user's, whose install can't have started this process.
    if (isReadOnlyError(error))
      return [];

    throw error;
  });

  if (holders.length === 0)
    return false;

  const table = await readProcessTable();

  const ancestors = reachableFrom([process.pid], pid => [table.get(pid)?.parent ?? pid]);

  return holders.some(({pid}) => ancestors.has(pid));
}

async function tryInstallLock(configuration: Configuration): Promise<(() => void) | null> {
  try {
    return await tryLock(makeLockFolder(configuration));
  } catch (error) {
    if (!isReadOnlyError(error))
      throw error;

    const problem = `The project can't be installed here, as ${STAMP_FOLDER} can't be written to.`;
    throw new SkeinError(`${problem} Set SKEIN_NEEDS_INSTALL=warn to go on without it.`);
  }
}

export async function waitForLock(configuration: Configuration, {stderr}: CommandContext): Promise<() => void> {
  for (let attempt = 0; ; attempt++) {
    const unlock = await tryInstallLock(configuration);
    if (unlock !== null)
      return unlock;

    // The first tries may only have collided with another command that wants the lock, which isn't worth a message.
    if (attempt === 3)
      stderr.write(`Waiting for another install to end.\n`);

    await delay(RETRY_DELAY * (0.5 + Math.random()));
  }
}
