import {makeIgnoredFolder} from '@yarn-skein/install-state/sources/files';
import {STAMP_FOLDER} from '@yarn-skein/install-state/sources/stamp';
import type {Configuration} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

/** Lists the installs that are running, while `verifyDepsBeforeRun` is on. */
export function getLockFolder({projectCwd}: Configuration): string {
  return npath.join(npath.fromPortablePath(projectCwd!), STAMP_FOLDER, `installs`);
}

export function makeLockFolder(configuration: Configuration): string {
  makeIgnoredFolder(npath.dirname(getLockFolder(configuration)));
  return getLockFolder(configuration);
}
