import {retryWhileBusy} from '@yarn-skein/install-state/internal/files';
import {type PortablePath, xfs} from '@yarnpkg/fslib';

/** Renames a file or a folder. It waits for a file that another process has open. */
export function rename(from: PortablePath, to: PortablePath): void {
  retryWhileBusy(() => xfs.renameSync(from, to));
}
