// The install-state library runs without Yarn, so its file functions take native paths. These take portable ones.
import * as native from '@yarn-skein/install-state/internal/files';
import {type Filename, npath, type PortablePath, ppath} from '@yarnpkg/fslib';

export {ifPresent} from '@yarn-skein/install-state/internal/files';

/** Null if the file isn't there. A byte-order mark is dropped. */
export function readText(file: PortablePath): string | null {
  return native.readText(npath.fromPortablePath(file));
}

/** Sorted, and empty if the folder isn't there. */
export function listFolder(folder: PortablePath): Array<Filename> {
  return native.listFolder(npath.fromPortablePath(folder)) as Array<Filename>;
}

/** The folder itself, then each of its parents. */
export function listAncestors(folder: PortablePath): Array<PortablePath> {
  return native.listAncestors(npath.fromPortablePath(folder)).map(npath.toPortablePath);
}

/** The form in which paths are stored and shown: from the root, which is itself `.`. */
export function toProjectPath(root: PortablePath, file: PortablePath): PortablePath {
  return ppath.relative(root, file) || `.` as PortablePath;
}

/** Git and `yarn pack` pass over it, whatever the project's own rules are. */
export function makeIgnoredFolder(folder: PortablePath): PortablePath {
  native.makeIgnoredFolder(npath.fromPortablePath(folder));
  return folder;
}

/** Readers see the old content or the new, never a mix. */
export function writeAtomically(file: PortablePath, content: string, mode?: number): void {
  native.writeAtomically(npath.fromPortablePath(file), content, mode);
}
