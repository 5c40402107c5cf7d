import {retryWhileBusy} from '@yarn-skein/install-state/internal/files';
import {npath, type Path, xfs} from '@yarnpkg/fslib';

/** Renames a file or a folder. It waits for a file that another process has open. */
export function rename(from: Path, to: Path): void {
  retryWhileBusy(() => xfs.renameSync(npath.toPortablePath(from), npath.toPortablePath(to)));
}
