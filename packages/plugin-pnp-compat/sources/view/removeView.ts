import {remove} from '@yarn-skein/core/files/remove';
import type {Project} from '@yarnpkg/core';
import {type Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {getStoreFolder, GUARD_NAME} from '../paths';

import {readState} from './state';
import {unlinkWorkspace} from './workspaceLinks';

/** An interrupted install leaves a store without a state. Its first file, in today's format or in version 1, shows that it's Skein's. */
const STORE_MARKS = [GUARD_NAME, `use-yarn-node.mjs` as Filename];

export function removeView(project: Project): void {
  const state = readState(project);
  const store = getStoreFolder(project);

  if (state !== null || STORE_MARKS.some(name => xfs.existsSync(ppath.join(store, name))))
    remove(store);

  // The state may list folders that are no longer workspaces, and still have links.
  const recorded = state?.workspaces.map(({cwd}) => ppath.join(project.cwd, cwd as PortablePath)) ?? [];

  for (const cwd of [...recorded, ...project.workspaces.map(workspace => workspace.cwd)])
    unlinkWorkspace(cwd);
}
