import {scriptUtils, type Workspace} from '@yarnpkg/core';

import {hasScriptIfLoadable} from '../manifest/LayeredScripts';
import {getBinaries, getShortcuts} from '../scripts/fastRun';

async function hasBinary(workspace: Workspace, name: string): Promise<boolean> {
  // Loading the install state is slow, and nearly always the answer is no. Fast-run's index gives that answer soonest.
  if (getShortcuts(workspace.project) && !(await getBinaries(workspace).catch(() => null))?.has(name))
    return false;

  // So does the lockfile. Skein's own `needs-install` binary doesn't count, as it does the same as the command.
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
