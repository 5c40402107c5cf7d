import fs from 'fs';

import {hasErrorCode} from '../errors';

export function remove(path: string): void {
  fs.rmSync(path, {recursive: true, force: true});
}

/** A link to a folder stays, and so does a mount point. */
export function removeIfEmpty(folder: string): void {
  try {
    if (fs.lstatSync(folder).isDirectory())
      fs.rmdirSync(folder);
  } catch (error) {
    if (!hasErrorCode(error, `ENOTEMPTY`, `EEXIST`, `ENOENT`, `ENOTDIR`, `EBUSY`))
      throw error;
  }
}
