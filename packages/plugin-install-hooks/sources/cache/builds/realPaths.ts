import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- fslib has no realpathSync.native, which also settles case and short names
import {realpathSync} from 'fs';

/** The real path of a file that may not exist. */
export function resolveLinks(file: PortablePath): PortablePath {
  // On Windows, the parent of /C:/a is /C:, which the system would read as the current folder on that drive.
  if (/^\/\w:$/.test(file))
    return file;

  const parent = ppath.dirname(file);

  try {
    return npath.toPortablePath(realpathSync.native(npath.fromPortablePath(file)));
  } catch {
    return parent === file ? file : ppath.join(resolveLinks(parent), ppath.basename(file));
  }
}

/** The real path of a link itself, and not of its target. */
export function resolveParents(file: PortablePath): PortablePath {
  return ppath.join(resolveLinks(ppath.dirname(file)), ppath.basename(file));
}
