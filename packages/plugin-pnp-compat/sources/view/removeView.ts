import type {Project} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {getStoreFolder} from '../paths';

import {readState} from './state';
import {STUB_NAME} from './Stubs';
import {unlinkWorkspace} from './workspaceLinks';

export function removeView(project: Project): void {
  const state = readState(project);
  if (state !== null || xfs.existsSync(ppath.join(getStoreFolder(project), STUB_NAME)))
    xfs.removeSync(getStoreFolder(project));

  // The state knows of folders that are workspaces no more.
  for (const cwd of [...state?.workspaces.map(({cwd}) => cwd) ?? [], ...project.workspaces.map(({relativeCwd}) => relativeCwd)])
    unlinkWorkspace(ppath.join(project.cwd, cwd as PortablePath));
}
