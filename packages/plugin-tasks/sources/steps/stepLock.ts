/** Keeps two runs from doing one described step in one workspace at the same time, which would race in its folder. */
import {processWide} from '@yarn-skein/core/processWide';
import {listHolders, tryLock} from '@yarn-skein/core/state/lock';
import {isReadOnlyError} from '@yarn-skein/install-state/internal/files';
import {hashUtils, type Project} from '@yarnpkg/core';
import {type Filename, type PortablePath, ppath} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

import {makeStateFolder} from '../run/stateFolder';

import {announceWait, mustGiveWay} from './deadlocks';

const MAX_POLL_INTERVAL = 400;

/** A script of the workspace in a folder. */
interface ScriptName {
  cwd: string;
  name: string;
}

export interface LockRequest {
  project: Project;
  script: ScriptName;
  /** The scripts that are running above, which keep their own locks until this one has ended. */
  callers: Array<ScriptName>;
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

async function tryLockStep(folder: PortablePath, id: Filename, run: object): Promise<(() => void) | null> {
  const claims = getClaims();
  const key = ppath.join(folder, id);

  const claim = claims.get(key) ?? {run, userCount: 0, attempt: tryLock(folder, id)};
  if (claim.run !== run)
    return null;

  claims.set(key, claim);
  claim.userCount++;

  let unlock: (() => void) | null = null;

  const leave = (): void => {
    if (--claim.userCount === 0) {
      claims.delete(key);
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

/** Made of a relative path, so that it's the same for a Yarn that has reached the project through a link. */
function getId(project: Project, {cwd, name}: ScriptName): Filename {
  return hashUtils.makeHash(JSON.stringify([ppath.relative(project.cwd, cwd as PortablePath), name])).slice(0, 24) as Filename;
}

/** Making the folder reads its .gitignore, which is only worth doing once in a run. */
const stateFolders = new WeakMap<object, PortablePath>();

async function waitForLock({project, script, callers, run, signal, onWait}: LockRequest): Promise<(() => void) | null> {
  const stateFolder = stateFolders.get(run) ?? makeStateFolder(project);
  stateFolders.set(run, stateFolder);

  const wanted = getId(project, script);
  const folder = ppath.join(stateFolder, `locks`);
  const wait = {folder: ppath.join(stateFolder, `waits`), wanted, held: callers.map(caller => getId(project, caller))};

  let hasSaidSo = false;

  for (let interval = 20; ; interval = Math.min(interval * 2, MAX_POLL_INTERVAL)) {
    const unlock = await tryLockStep(folder, wanted, run);
    if (unlock !== null)
      return unlock;

    const withdraw = await announceWait(wait);

    try {
      // Two processes that try at the same moment may both lose. A random delay keeps them from meeting again.
      await delay(interval * (0.5 + Math.random()), undefined, {signal});

      if (await mustGiveWay(wait))
        return null;
    } finally {
      withdraw();
    }

    const [holder] = hasSaidSo ? [] : await listHolders(folder, wanted);
    if (holder !== undefined) {
      hasSaidSo = true;
      onWait(holder.pid);
    }
  }
}

/**
 * Resolves with a function that frees the lock; the death of its holder frees it too.
 * Null if the holder is itself waiting for one of the callers, so that waiting would never end.
 */
export async function lockStep(request: LockRequest): Promise<(() => void) | null> {
  try {
    return await waitForLock(request);
  } catch (error) {
    // In a checkout that can't be written, there is no folder to race in.
    if (isReadOnlyError(error))
      return () => {};

    throw error;
  }
}
