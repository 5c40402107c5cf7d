import {remove} from '@yarn-skein/core/files/remove';
import type {Project} from '@yarnpkg/core';
import {type Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {getStoreFolder, GUARD_NAME} from '../paths';

import {readState} from './state';
import {unlinkWorkspace} from './workspaceLinks';

/** The first file that a store gets, in today's format and in version 1. It shows whose a store without a state is. */
const STORE_MARKS = [GUARD_NAME, `use-yarn-node.mjs` as Filename];

export function removeView(project: Project): void {
  const state = readState(project);
  const store = getStoreFolder(project);

  if (state !== null || STORE_MARKS.some(name => xfs.existsSync(ppath.join(store, name))))
    remove(npath.fromPortablePath(store));

  // The state knows of folders that are workspaces no more.
  for (const cwd of [...state?.workspaces.map(({cwd}) => cwd) ?? [], ...project.workspaces.map(({relativeCwd}) => relativeCwd)])
    unlinkWorkspace(ppath.join(project.cwd, cwd as PortablePath));
}
