import {makeIgnoredFolder, readText, writeAtomically} from '@yarn-skein/install-state/sources/files';
import {isPlainObject} from '@yarn-skein/install-state/sources/json';
import {STAMP_FOLDER} from '@yarn-skein/install-state/sources/stamp';
import path from 'path';

const HISTORY_FILE = `hooks.json`;
const HISTORY_VERSION = 1;

/** What the hooks remember from one install to the next. They can't rely on the stamp, which another plugin writes. */
export interface History {
  /** Digests of the lockfile and of the tree, as the last install that succeeded has left them. */
  lockfile: string | null;
  tree: string | null;
  /** An install that then failed had packages to put back or to rebuild, which the digests don't show. */
  isRepairPending: boolean;
  /** An install may have begun to change the tree, and none has succeeded since. */
  isUnfinished: boolean;
}

/** Null if it's missing, damaged or from a newer Skein. The hooks then start from the project as it is. */
export function readHistory(root: string): History | null {
  try {
    const data: unknown = JSON.parse(readText(path.join(root, STAMP_FOLDER, HISTORY_FILE)) ?? ``);
    return isPlainObject(data) && data.version === HISTORY_VERSION ? data as unknown as History : null;
  } catch {
    return null;
  }
}

export function writeHistory(root: string, history: History): void {
  const folder = makeIgnoredFolder(path.join(root, STAMP_FOLDER));
  writeAtomically(path.join(folder, HISTORY_FILE), JSON.stringify({...history, version: HISTORY_VERSION}));
}
