import type {Project} from '@yarnpkg/core';

export function usesPnp({configuration}: Project): boolean {
  return configuration.get(`nodeLinker`) === `pnp`;
}

export function needsPreload(project: Project): boolean {
  return usesPnp(project) && (project.configuration.get(`pnpWatchFix`) || project.configuration.get(`pnpIgnorePathCase`));
}
