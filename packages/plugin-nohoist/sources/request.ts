import {isPlainObject} from '@yarn-skein/core/config/fields';
import {getInstallRequest} from '@yarn-skein/core/seams/installRequest';
import type {Project, Workspace} from '@yarnpkg/core';

export function isNohoistAll(project: Project): boolean {
  return getInstallRequest(project).nohoistAll;
}

/** The `workspaces` field, if it has the form that can hold patterns. */
export function getWorkspacesField({manifest}: Workspace): Record<string, unknown> {
  return isPlainObject(manifest.raw.workspaces) ? manifest.raw.workspaces : {};
}

/** A project without workspaces, such as that of `yarn dlx`, only inherits the setting and has no use for it. */
export function getSetting({configuration, workspaces}: Project): Array<string> {
  return workspaces.length > 1 ? configuration.get(`nmNohoist`) : [];
}

/** True for a field of the wrong type too, so that it gets reported. */
function declaresPatterns(workspace: Workspace): boolean {
  const patterns = getWorkspacesField(workspace).nohoist ?? [];
  return !Array.isArray(patterns) || patterns.length > 0;
}

export function hasPatterns(project: Project): boolean {
  if (!project.configuration.get(`enableNohoist`))
    return false;

  return getSetting(project).some(Boolean) || project.workspaces.some(declaresPatterns);
}

export function isNohoistRequested(project: Project): boolean {
  return isNohoistAll(project) || hasPatterns(project);
}

/** Says why a request has no effect, or null under the node-modules linker. */
export function describeOtherLinker({configuration}: Project, subject: string): string | null {
  const linker = configuration.get(`nodeLinker`);
  return linker === `node-modules` ? null : `${subject} no effect under nodeLinker: ${linker}, only under node-modules.`;
}
