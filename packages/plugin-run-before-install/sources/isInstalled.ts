import type {Configuration, Project} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

export function hasThirdPartyDependencies(project: Project): boolean {
  return project.workspaces.some(({manifest}) => {
    const descriptors = [...manifest.dependencies.values(), ...manifest.devDependencies.values()];
    return descriptors.some(descriptor => project.tryWorkspaceByDescriptor(descriptor) === null);
  });
}

/** Whether the linker has left its tree. Whether that is up to date is another question, and Yarn's own errors answer it. */
export function hasTree(configuration: Configuration): boolean {
  const {projectCwd} = configuration;
  const exists = (path: PortablePath): boolean => projectCwd !== null && xfs.existsSync(ppath.resolve(projectCwd, path));

  switch (configuration.values.get(`nodeLinker`)) {
    case `pnp`:
      return exists(Filename.pnpCjs);
    case `node-modules`:
      return exists(ppath.join(Filename.nodeModules, `.yarn-state.yml`));
    case `pnpm`:
      return exists(configuration.get(`installStatePath`)) && exists(Filename.nodeModules);
    default:
      return true;
  }
}

export function isInstalled(project: Project): boolean {
  const {configuration} = project;
  if (hasTree(configuration))
    return true;

  // With only workspaces to link, the pnpm linker may make no node_modules at the root.
  const isPnpm = configuration.values.get(`nodeLinker`) === `pnpm`;
  return isPnpm && xfs.existsSync(configuration.get(`installStatePath`)) && !hasThirdPartyDependencies(project);
}
