import type {InstallInputs, InstallOptions} from '@yarn-skein/core/hooks';
import {type Hooks, InstallMode, MessageName, type Project, type Workspace} from '@yarnpkg/core';

import {getRecord} from './record';
import {getWorkspacesField, isNohoistAll, isNohoistRequested} from './request';

/** Such a key is `nohoist`, or may be a misspelling of it. */
function hasKeyBesidesPackages(workspace: Workspace): boolean {
  return Object.keys(getWorkspacesField(workspace)).some(key => key !== `packages`);
}

export const validateProject: Hooks[`validateProject`] = async (project, report) => {
  if (project.workspaces.some(hasKeyBesidesPackages) || isNohoistRequested(project))
    (await import(`./validate`)).validate(project, report);
};

export function afterAllInstalled(project: Project, {mode, persistProject, report}: InstallOptions): void {
  const record = getRecord(project);
  if (record === undefined || mode === InstallMode.UpdateLockfile)
    return;

  // `workspaces focus` leaves dependencies out, so a sound pattern may match nothing.
  const unmatched = persistProject === false ? [] : record.unmatched;

  for (const warning of [...unmatched, ...record.splits ?? []])
    report.reportWarning(MessageName.UNNAMED, warning);
}

export async function setupScriptEnvironment(project: Project, env: NodeJS.ProcessEnv): Promise<void> {
  if (getRecord(project))
    await (await import(`./ownBinaries`)).putOwnBinariesFirst(project, env);
}

export function collectInstallInputs(project: Project, inputs: InstallInputs): void {
  inputs.settings.add(`enableNohoist`).add(`nmNohoist`);
  inputs.fields.add(`workspaces.nohoist`);

  if (isNohoistAll(project))
    inputs.flags.add(`--nohoist-all`);
}
