import {retryWhileBusy} from '@yarn-skein/install-state/internal/files';
import {npath, type Path, type PortablePath, xfs} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- the fslib of Yarn 4.0 has no rmSync
import {rmSync} from 'fs';

import {hasErrorCode} from '../errors';

/** Removes a file, a link or a whole folder, if it's there. It waits for files that another process has open. */
export function remove(path: Path): void {
  retryWhileBusy(() => rmSync(npath.fromPortablePath(path), {recursive: true, force: true}));
}

/** Removes a folder if it has nothing in it. A link to a folder stays, and so does a mount point. */
export function removeIfEmpty(folder: PortablePath): void {
  try {
    if (xfs.lstatSync(folder).isDirectory())
      retryWhileBusy(() => xfs.rmdirSync(folder));
  } catch (error) {
    if (!hasErrorCode(error, `ENOTEMPTY`, `EEXIST`, `ENOENT`, `ENOTDIR`, `EBUSY`))
      throw error;
  }
}
