import {makeIgnoredFolder} from '@yarn-skein/core/files/portable';
import type {Project} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

/** Holds the locks of running steps, and the times of earlier ones. Removing it loses nothing else. */
export function getStateFolder({cwd}: Project): PortablePath {
  return ppath.join(cwd, `.yarn/tasks`);
}

export function makeStateFolder(project: Project): PortablePath {
  return makeIgnoredFolder(getStateFolder(project));
}
