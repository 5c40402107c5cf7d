import type {Cache} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/** The archives that an install has used. Yarn also marks their copies in the mirror, and those for other platforms, which it never writes. */
export function listArchives({cwd, markedFiles}: Cache): Array<PortablePath> {
  return [...markedFiles].filter(archive => ppath.dirname(archive) === cwd && xfs.existsSync(archive)).sort();
}
