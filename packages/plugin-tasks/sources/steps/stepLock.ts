/** Keeps two runs from doing one described step in one workspace at the same time, which would race in its folder. */
import {processWide} from '@yarn-skein/core/seams/processWide';
import {listHolders, tryLock} from '@yarn-skein/core/state/lock';
import {isReadOnlyError} from '@yarn-skein/install-state/sources/files';
import {hashUtils, type Workspace} from '@yarnpkg/core';
import path from 'path';
import {setTimeout as delay} from 'timers/promises';

import {makeStateFolder} from '../run/stateFolder';

const MAX_POLL_INTERVAL = 400;

export interface LockRequest {
  workspace: Workspace;
  name: string;
  /** The steps of one run share a lock, since its plan has already said which of them may overlap. */
  run: object;
  signal: AbortSignal;
  /** Called once, if there is anyone to wait for. */
  onWait(pid: number): void;
}

interface Claim {
  run: object;
  userCount: number;
  /** Null while another process holds the lock. */
  attempt: Promise<(() => void) | null>;
}

/** The lock on disk tells processes apart, but one process may have several runs. */
function getClaims(): Map<string, Claim> {
  return processWide(`stepLocks`, () => new Map());
}

async function tryLockStep(folder: string, run: object): Promise<(() => void) | null> {
  const claims = getClaims();

  const claim = claims.get(folder) ?? {run, userCount: 0, attempt: tryLock(folder)};
  if (claim.run !== run)
    return null;

  claims.set(folder, claim);
  claim.userCount++;

  let unlock: (() => void) | null = null;

  const leave = (): void => {
    if (--claim.userCount === 0) {
      claims.delete(folder);
      unlock?.();
    }
  };

  try {
    unlock = await claim.attempt;
    return unlock === null ? null : leave;
  } finally {
    if (unlock === null)
      leave();
  }
}

async function waitForLock(folder: string, {run, signal, onWait}: LockRequest): Promise<() => void> {
  let hasSaidSo = false;

  for (let interval = 20; ; interval = Math.min(interval * 2, MAX_POLL_INTERVAL)) {
    const unlock = await tryLockStep(folder, run);
    if (unlock !== null)
      return unlock;

    // Two contenders may both lose, and shouldn't meet again.
    await delay(interval * (0.5 + Math.random()), undefined, {signal});

    const [holder] = hasSaidSo ? [] : await listHolders(folder);
    if (holder !== undefined) {
      hasSaidSo = true;
      onWait(holder.pid);
    }
  }
}

/** Resolves with a function that frees the lock. The death of its holder frees it too. */
export async function lockStep(request: LockRequest): Promise<() => void> {
  const {workspace, name} = request;

  try {
    const id = hashUtils.makeHash(JSON.stringify([workspace.relativeCwd, name])).slice(0, 24);
    return await waitForLock(path.join(makeStateFolder(workspace.project), `locks`, id), request);
  } catch (error) {
    // In a checkout that can't be written, there is no folder to race in.
    if (isReadOnlyError(error))
      return () => {};

    throw error;
  }
}
