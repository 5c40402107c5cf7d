import {type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {SkeinError} from '../errors';

import {didYouMean} from './didYouMean';
import {splitReference} from './workspaceGlob';

export type DependencyField = `dependencies` | `devDependencies`;

const ALL_DEPENDENCY_FIELDS: Array<DependencyField> = [`dependencies`, `devDependencies`];

export function getWorkspaceName(workspace: Workspace): string {
  return structUtils.stringifyIdent(workspace.anchoredLocator);
}

/** Finds a workspace by its name or by its path from the project's root. `origin` leads the error message. */
export function getWorkspace(project: Project, nameOrPath: string, origin: string): Workspace {
  const ident = structUtils.tryParseIdent(nameOrPath);
  const workspace = (ident && project.tryWorkspaceByIdent(ident)) ?? project.workspaces.find(({relativeCwd}) => relativeCwd === nameOrPath);

  if (!workspace) {
    const suggestion = didYouMean(nameOrPath, project.workspaces.map(getWorkspaceName));
    throw new SkeinError(`${origin}: there is no workspace "${nameOrPath}".${suggestion}`);
  }

  return workspace;
}

/** Splits `pkg#name`. A bare name belongs to the given workspace. */
export function resolveReference(workspace: Workspace, reference: string, origin: string): {workspace: Workspace, name: string} {
  const {workspacePart, name} = splitReference(reference);
  return {workspace: workspacePart === null ? workspace : getWorkspace(workspace.project, workspacePart, origin), name};
}

/** The inverse of `resolveReference`. */
export function formatReference(from: Workspace | null, workspace: Workspace, name: string): string {
  return workspace === from ? name : `${getWorkspaceName(workspace)}#${name}`;
}

/** The workspaces that one depends on directly. */
export function getWorkspaceDependencies(workspace: Workspace, fields = ALL_DEPENDENCY_FIELDS): Array<Workspace> {
  const descriptors = fields.flatMap(field => [...workspace.manifest[field].values()]);
  return [...new Set(descriptors.flatMap(descriptor => workspace.project.tryWorkspaceByDescriptor(descriptor) ?? []))];
}

/** As for `yarn run`, a script with a colon in its name that only one workspace has can be run from any. */
export function findGlobalScriptOwner(project: Project, name: string): Workspace | null {
  const owners = name.includes(`:`) ? project.workspaces.filter(({manifest}) => manifest.scripts.has(name)) : [];
  return owners.length === 1 ? owners[0] : null;
}
