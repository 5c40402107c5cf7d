import type {Project} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

export function hasThirdPartyDependencies(project: Project): boolean {
  return project.workspaces.some(({manifest}) => {
    return [...manifest.dependencies.values(), ...manifest.devDependencies.values()].some(descriptor => project.tryWorkspaceByDescriptor(descriptor) === null);
  });
}

/** Whether the linker has left its tree. Whether that is up to date is another question, and Yarn's own errors answer it. */
export function isInstalled(project: Project): boolean {
  const exists = (path: PortablePath): boolean => xfs.existsSync(ppath.resolve(project.cwd, path));

  switch (project.configuration.values.get(`nodeLinker`)) {
    case `pnp`:
      return exists(Filename.pnpCjs);
    case `node-modules`:
      return exists(ppath.join(Filename.nodeModules, `.yarn-state.yml`));
    case `pnpm`:
      // With only workspaces to link, it may make no node_modules at the root.
      return exists(project.configuration.get(`installStatePath`)) && (exists(Filename.nodeModules) || !hasThirdPartyDependencies(project));
    default:
      return true;
  }
}
