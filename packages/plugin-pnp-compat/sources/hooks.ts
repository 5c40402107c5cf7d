import type {InstallInputs, InstallOptions} from '@yarn-skein/core/hooks';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/manifest/LayeredScripts';
import type {Hooks, Project} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';

import {getPreloadFolder, getStoreFolder} from './paths';
import {needsPreload, usesPnp} from './settings';
import {getViewSetting} from './view/setting';

/** The projects whose install has got as far as running build scripts. */
const building = new WeakSet<Project>();

export async function validateProject(project: Project): Promise<void> {
  if (usesPnp(project)) {
    // A wrong value should stop the install before it has changed anything.
    getViewSetting(project.configuration);

    const {narrowPnpCleanUp} = await import(`@yarn-skein/core/seams/pnpCleanUp`);
    narrowPnpCleanUp(async paths => (await import(`./view/workspaceLinks`)).omitViewEntries(paths));
  } else if (xfs.existsSync(getStoreFolder(project))) {
    // The project has moved to another linker, which would mistake the view's links for packages that it has installed.
    await (await import(`./view/lifecycle`)).discardView(project);
  }
}

/** This only notes that linking has ended, as Yarn calls no other hook between linking and building. It adds nothing to the hash. */
export async function globalHashGeneration(project: Project): Promise<void> {
  if (usesPnp(project))
    building.add(project);
}

/** A workspace's own build script may run the compiler, so the view can't wait for the end of the install. */
export const wrapScriptExecution: Hooks[`wrapScriptExecution`] = async (executor, project, locator, scriptName) => {
  if (building.has(project) && INSTALL_SCRIPTS.has(scriptName) && project.tryWorkspaceByLocator(locator) !== null)
    await (await import(`./view/lifecycle`)).prepareView(project);

  return executor;
};

export async function finishInstall(project: Project, {report}: InstallOptions): Promise<void> {
  building.delete(project);

  if (usesPnp(project))
    await (await import(`./view/lifecycle`)).finishView(project, report);

  // A script would write the preload too, but the project may be read-only by then.
  if (needsPreload(project))
    (await import(`./preload/writePreload`)).writePreload(project);
}

export async function collectInstallInputs(project: Project, {settings, outputs}: InstallInputs): Promise<void> {
  settings.add(`pnpTypesView`);

  if (xfs.existsSync(getStoreFolder(project)))
    for (const path of (await import(`./view/state`)).listViewOutputs(project))
      outputs.add(path);
}

export async function setupScriptEnvironment(project: Project, env: NodeJS.ProcessEnv): Promise<void> {
  if (needsPreload(project) || env.NODE_OPTIONS?.includes(`pnp-compat`))
    (await import(`./preload/nodeOptions`)).updateNodeOptions(project, env);
}

export async function populateYarnPaths(project: Project, definePath: (path: PortablePath) => void): Promise<void> {
  definePath(getPreloadFolder(project));
}
