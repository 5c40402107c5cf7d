import {makeIgnoredFolder} from '@yarn-skein/install-state/sources/files';
import type {Project} from '@yarnpkg/core';
import {type NativePath, npath} from '@yarnpkg/fslib';

/** Holds the locks of running steps, and the times of earlier ones. Removing it loses nothing else. */
export function getStateFolder({cwd}: Project): NativePath {
  return npath.join(npath.fromPortablePath(cwd), `.yarn`, `tasks`);
}

export function makeStateFolder(project: Project): NativePath {
  return makeIgnoredFolder(getStateFolder(project));
}
