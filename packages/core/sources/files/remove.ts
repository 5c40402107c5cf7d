import {retryWhileBusy} from '@yarn-skein/install-state/sources/retryWhileBusy';
import fs from 'fs';

import {hasErrorCode} from '../errors';

/** Removes a file, a link or a whole folder, if it's there. It waits for files that another process has open. */
export function remove(path: string): void {
  retryWhileBusy(() => fs.rmSync(path, {recursive: true, force: true}));
}

/** A link to a folder stays, and so does a mount point. */
export function removeIfEmpty(folder: string): void {
  try {
    if (fs.lstatSync(folder).isDirectory())
      retryWhileBusy(() => fs.rmdirSync(folder));
  } catch (error) {
    if (!hasErrorCode(error, `ENOTEMPTY`, `EEXIST`, `ENOENT`, `ENOTDIR`, `EBUSY`))
      throw error;
  }
}
