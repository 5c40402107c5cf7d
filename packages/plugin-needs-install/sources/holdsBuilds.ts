import {allowsLavaMoatBuilds} from '@yarn-skein/install-state/internal/inputs';
import type {Hooks, Project} from '@yarnpkg/core';

/** A plugin that acts after each install may run the builds that Yarn has skipped, and there is no telling whether it does. */
function hasPluginAfterInstall({configuration}: Project): boolean {
  return [...configuration.plugins].some(([name, plugin]) => {
    return !name.includes(`plugin-skein`) && (plugin.hooks as Hooks | undefined)?.afterAllInstalled !== undefined;
  });
}

/** Whether the tree may hold the output of builds, which is only good for this path, this platform and this ABI. */
export function holdsBuilds(project: Project): boolean {
  if (project.storedBuildState.size > 0 || allowsLavaMoatBuilds(project.topLevelWorkspace.manifest.raw))
    return true;

  return project.skippedBuilds.size > 0 && hasPluginAfterInstall(project);
}
