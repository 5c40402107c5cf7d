import {scriptUtils, type Workspace} from '@yarnpkg/core';

import {getBinaries, getShortcuts} from '../scripts/fastRun';
import {hasScriptIfLoadable} from '../scripts/LayeredScripts';

async function hasBinary(workspace: Workspace, name: string): Promise<boolean> {
  // An index of the project rules it out sooner still.
  if (getShortcuts(workspace.project) && !(await getBinaries(workspace).catch(() => null))?.has(name))
    return false;

  // The lockfile mostly rules it out, with no need for the install state. Skein's own binary does what its command does.
  if (![...workspace.project.originalPackages.values()].some(({scope, bin}) => bin.has(name) && scope !== `yarn-skein`))
    return false;

  try {
    await workspace.project.restoreInstallState();
    return (await scriptUtils.getWorkspaceAccessibleBinaries(workspace)).has(name);
  } catch {
    // A project that isn't installed has no binaries.
    return false;
  }
}

/** Whether `yarn <name>` would run a script or a binary if Skein weren't there. */
export async function hasPriorClaim(workspace: Workspace, name: string): Promise<boolean> {
  return hasScriptIfLoadable(workspace.manifest.scripts, name) || await hasBinary(workspace, name);
}
