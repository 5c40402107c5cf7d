import type {InstallInputs, InstallOptions} from '@yarn-skein/core/hooks';
import type {Hooks, Project} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';

import {getPreloadFolder, getStoreFolder} from './paths';
import {getViewSetting, needsPreload, usesPnp} from './settings';

const BUILD_SCRIPTS = [`preinstall`, `install`, `postinstall`];

/** The projects that are being installed. */
const installing = new WeakSet<Project>();

export async function validateProject(project: Project): Promise<void> {
  if (usesPnp(project)) {
    // A wrong value should stop the install before it has changed anything.
    getViewSetting(project.configuration);
    installing.add(project);

    const {narrowPnpCleanUp} = await import(`@yarn-skein/core/seams/pnpCleanUp`);
    narrowPnpCleanUp(async paths => (await import(`./view/workspaceLinks`)).omitViewEntries(paths));
  } else if (xfs.existsSync(getStoreFolder(project))) {
    // Another linker would take the links for packages that it has installed.
    (await import(`./view/removeView`)).removeView(project);
  }
}

/** A workspace's own build script may run the compiler, so the view can't wait for the end of the install. */
export const wrapScriptExecution: Hooks[`wrapScriptExecution`] = async (executor, project, locator, scriptName) => {
  if (installing.has(project) && BUILD_SCRIPTS.includes(scriptName) && project.tryWorkspaceByLocator(locator) !== null)
    await (await import(`./view/prepareView`)).prepareView(project);

  return executor;
};

export async function finishInstall(project: Project, {report}: InstallOptions): Promise<void> {
  installing.delete(project);

  if (usesPnp(project))
    await (await import(`./view/prepareView`)).finishView(project, report);

  // The project may be read-only by the time that a script runs.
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
