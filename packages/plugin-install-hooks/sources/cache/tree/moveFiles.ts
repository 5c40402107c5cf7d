import {hasErrorCode} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import {rename} from '@yarn-skein/core/files/rename';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- fslib has no copy with a filter
import {constants, cpSync} from 'fs';
// eslint-disable-next-line no-restricted-imports -- fslib has no toNamespacedPath
import {toNamespacedPath} from 'path';

/** Returns where the file now is. A folder in a lower layer of a container's image can't be renamed. */
export function moveAside(file: PortablePath): PortablePath {
  const discarded = `${file}.discarded` as PortablePath;

  try {
    rename(file, discarded);
    return discarded;
  } catch {
    return file;
  }
}

export function copy(from: PortablePath, to: PortablePath, includes?: (file: PortablePath) => boolean): void {
  const source = npath.fromPortablePath(from);

  // On Windows, Node gives the filter paths that begin with \\?\, and these would never be equal to the caller's.
  const respell = (file: string): PortablePath => {
    const relativePath = npath.relative(toNamespacedPath(source), toNamespacedPath(file));
    return ppath.join(from, npath.toPortablePath(relativePath));
  };

  const filter = includes && ((file: string) => includes(respell(file)));
  cpSync(source, npath.fromPortablePath(to), {recursive: true, verbatimSymlinks: true, mode: constants.COPYFILE_FICLONE, filter});
}

/** The target appears whole or not at all, also on another device. */
export function move(from: PortablePath, to: PortablePath): void {
  try {
    rename(from, to);
  } catch (error) {
    if (!hasErrorCode(error, `EXDEV`))
      throw error;

    const draft = ppath.join(ppath.dirname(to), `.restoring-${process.pid}`);

    try {
      copy(from, draft);
      rename(draft, to);
    } finally {
      remove(draft);
    }
  }
}
