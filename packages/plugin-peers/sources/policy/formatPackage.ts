import {type Package, type Project, structUtils} from '@yarnpkg/core';

/** A workspace goes by its name alone. */
export function formatPackage(project: Project, pkg: Package): string {
  return `${structUtils.stringifyIdent(pkg)}${project.tryWorkspaceByLocator(pkg) === null ? `@${pkg.version}` : ``}`;
}
