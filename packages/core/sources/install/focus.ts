import type {Focus} from '@yarn-skein/install-state/sources/inputs/snapshot';
import {type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {getWorkspaceDependencies} from '../config/workspaces';
import {reachableFrom} from '../graph/traverse';
import {getCommandPath, getRunningCommands} from '../seams/command';

export interface FocusRequest {
  /** Null for all. */
  workspaces: Array<Workspace> | null;
  production: boolean;
}

/** Repeats the selection of `yarn workspaces focus`. */
export function describeFocus(project: Project, {workspaces, production}: FocusRequest): Focus {
  const installed = reachableFrom(workspaces ?? project.workspaces, workspace => getWorkspaceDependencies(workspace, production ? [`dependencies`] : undefined));

  const listFolders = (selection: Iterable<Workspace>): Array<string> => [...selection].map(({relativeCwd}) => relativeCwd).sort();
  return {requested: workspaces && listFolders(workspaces), installed: listFolders(installed), production};
}

/** Null unless the command that is running is `yarn workspaces focus`. */
export function getCurrentFocus(project: Project): Focus | null {
  const command = getRunningCommands().at(-1);
  if (command === undefined || getCommandPath(command) !== `workspaces focus`)
    return null;

  const {all, production, workspaces: names} = command as unknown as {all: boolean, production: boolean, workspaces: Array<string>};

  const workspaces = names.length > 0
    ? names.map(name => project.tryWorkspaceByIdent(structUtils.parseIdent(name)))
    : [project.tryWorkspaceByFilePath(command.context.cwd)];

  return describeFocus(project, {workspaces: all ? null : workspaces.filter(workspace => workspace !== null), production});
}
