import type {Cache} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/**
 * The zips in Yarn's cache that an install has used. Yarn's own list also has their copies in the mirror, and the packages for
 * other platforms, which it never writes.
 */
export function listArchives({cwd, markedFiles}: Cache): Array<PortablePath> {
  return [...markedFiles].filter(archive => ppath.dirname(archive) === cwd && xfs.existsSync(archive)).sort();
}
