import {tryLock} from '@yarn-skein/core/state/lock';
import {isAlive, type ProcessTable, readProcessTable} from '@yarn-skein/core/system/processTable';
import {npath} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

import {canConnect} from '../shared/connect';
import {findAddress} from '../shared/state/address';
import type {ProjectHome} from '../shared/state/ProjectHome';
import {readState} from '../shared/state/records';

const ELECTION_TIMEOUT = 20_000;

interface Election {
  unlock(): void;
  /** The system's processes, listed as the lock was taken. No other supervisor has started a script since. */
  table: ProcessTable;
}

/** Becomes the project's only supervisor, or resolves with null if there is another. */
export async function winElection(home: ProjectHome): Promise<Election | null> {
  const lockFolder = npath.toPortablePath(home.getRuntimePath(`lock`));

  for (const deadline = performance.now() + ELECTION_TIMEOUT; performance.now() < deadline; await delay(10 + Math.random() * 50)) {
    const address = findAddress(home);
    if (address !== null && await canConnect({path: address}))
      return null;

    // The lock and the state file are in different places, so that a supervisor is still noticed after either is deleted.
    const {supervisor} = readState(home);
    if (supervisor !== null && await isAlive(supervisor))
      continue;

    // Taking the lock lists the processes too, to find this one's start time. Started together, the two share one listing.
    const [table, unlock] = await Promise.all([readProcessTable(), tryLock(lockFolder)]);
    if (unlock !== null)
      return {unlock, table};
  }

  return null;
}
