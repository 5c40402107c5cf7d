import type {InstallFocus} from '@yarn-skein/install-state/internal/inputs';
import {type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {getWorkspaceDependencies} from '../config/workspaces';
import {reachableFrom} from '../graph/traverse';
import type {InstallRequest} from '../seams/installRequest';

export interface FocusSelection {
  /** Null for all. */
  workspaces: Array<Workspace> | null;
  production: boolean;
}

function listFolders(workspaces: Iterable<Workspace>): Array<string> {
  return [...workspaces].map(({relativeCwd}) => relativeCwd).sort();
}

/** Repeats the selection of `yarn workspaces focus`. */
export function describeFocus(project: Project, {workspaces, production}: FocusSelection): InstallFocus {
  const listDependencies = (workspace: Workspace): Iterable<Workspace> => {
    return getWorkspaceDependencies(workspace, production ? [`dependencies`] : undefined);
  };

  const installed = reachableFrom(workspaces ?? project.workspaces, listDependencies);
  return {requested: workspaces && listFolders(workspaces), installed: listFolders(installed), production};
}

/** Null unless the request is a focus. That doesn't make it a full install: it may be unknown. */
export function resolveFocus(project: Project, request: InstallRequest): InstallFocus | null {
  if (request.kind !== `focus`)
    return null;

  const {workspaceNames, cwd, production} = request;
  if (workspaceNames === null)
    return describeFocus(project, {workspaces: null, production});

  const workspaces = workspaceNames.length > 0
    ? workspaceNames.map(name => project.tryWorkspaceByIdent(structUtils.parseIdent(name)))
    : [project.tryWorkspaceByFilePath(cwd)];

  return describeFocus(project, {workspaces: workspaces.filter(workspace => workspace !== null), production});
}
