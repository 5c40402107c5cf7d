import {miscUtils, structUtils, type Workspace} from '@yarnpkg/core';

export function isWorkspaceGlob(pattern: string): boolean {
  return /[*?{[]/.test(pattern);
}

/** Splits `packages/*#build`. A bare name has no workspace part. */
export function splitReference(reference: string): {workspacePart: string | null, name: string} {
  const separator = reference.indexOf(`#`);
  if (separator <= 0)
    return {workspacePart: null, name: reference};

  // `./apps/web/` names the same folder as `apps/web`.
  const workspacePart = reference.slice(0, separator).replace(/^\.\/(?=.)|(?<=.)\/$/g, ``);
  return {workspacePart, name: reference.slice(separator + 1)};
}

/** The two ways in which a reference can name a workspace. */
export function listAliases({anchoredLocator, relativeCwd}: Workspace): Array<string> {
  return [...new Set([structUtils.stringifyIdent(anchoredLocator), relativeCwd])];
}

/**
 * Matches the workspace part of a reference: a name, a path, or a glob of either. A glob never matches the root,
 * whose scripts are mostly the ones that start all the others.
 */
export function makeWorkspaceMatcher(pattern: string): (workspace: Workspace) => boolean {
  if (!isWorkspaceGlob(pattern))
    return workspace => listAliases(workspace).includes(pattern);

  // A lone `*` means every workspace, where micromatch would stop at the slash of a scope. Yarn's copy of micromatch
  // is used, since this runs at start-up and that copy is loaded already.
  const expression = pattern === `*` ? /^/ : new RegExp(miscUtils.buildIgnorePattern([pattern])!);
  return workspace => workspace.cwd !== workspace.project.cwd && listAliases(workspace).some(alias => expression.test(alias));
}
