import {type Binaries, type FoundProject, readBinaries, setShortcuts} from '@yarn-skein/core/scripts/fastRun';
import {getCommand} from '@yarn-skein/core/seams/command';
import {addLazyWorkspaces, canOutline, makeLazyProject, setUpWorkspaces} from '@yarn-skein/core/seams/lazyProject';
import type {} from '@yarn-skein/core/seams/workspacesSetup';
import {type Configuration, type Hooks, Project, scriptUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {listOtherPlugins} from '../otherPlugins';

import {describeLayout} from './layout';
import {ProjectIndex} from './ProjectIndex';

/** Whether a binary is a Node script depends on its content, which a build may change, so that is looked at each time. */
async function getBinaries(index: ProjectIndex, workspace: Workspace): Promise<Binaries> {
  const {locatorHash} = workspace.anchoredLocator;

  const known = index.getBinaries(locatorHash);
  if (known !== undefined)
    return new Map(known.map(([name, path]) => [name, {path, isNodeScript: scriptUtils.isNodeScript(npath.toPortablePath(path))}]));

  const binaries = await readBinaries(workspace);

  if (index.isCurrent())
    index.addBinaries(locatorHash, [...binaries].map(([name, {path}]) => [name, path]));

  return binaries;
}

/** The workspace of the nearest manifest, as for `Project.find`. Null if that is some other package's. */
function findWorkspace(project: Project, cwd: PortablePath): Workspace | null {
  let folder = cwd;

  while (folder !== project.cwd && folder !== ppath.dirname(folder) && !xfs.existsSync(ppath.join(folder, Filename.manifest)))
    folder = ppath.dirname(folder);

  return project.tryWorkspaceByCwd(folder);
}

async function loadFromIndex(configuration: Configuration, cwd: PortablePath, index: ProjectIndex): Promise<FoundProject | null> {
  const project = makeLazyProject(configuration, index.snapshotOutline, () => index.loadSnapshot());

  // Another plugin may have changed how workspaces are found or read.
  const mayUseLayout = listOtherPlugins(configuration).length === 0;
  const outlines = mayUseLayout ? index.findWorkspaces() : null;

  if (outlines !== null) {
    addLazyWorkspaces(project, outlines);
  } else {
    const readAt = Date.now();
    await setUpWorkspaces(project);

    const layout = mayUseLayout ? describeLayout(project, readAt) : null;
    if (layout !== null)
      index.setLayout(layout);
  }

  const command = outlines && getCommand(configuration);
  let setup: Promise<void> | undefined;

  setShortcuts(project, {
    getBinaries: workspace => getBinaries(index, workspace),
    finishSetup: async () => {
      if (command)
        await (setup ??= configuration.triggerHook((hooks: Hooks) => hooks.afterWorkspacesSetup, project, command));
    },
  });

  const workspace = findWorkspace(project, cwd);
  return workspace && {project, workspace};
}

/** Loads the project as Yarn does, and indexes it once the command has restored its install state. */
async function loadAndIndex(configuration: Configuration, cwd: PortablePath): Promise<FoundProject> {
  const readAt = Date.now();
  const {project, workspace} = await Project.find(configuration, cwd);

  const {restoreInstallState} = project;
  if (!canOutline(project) || typeof restoreInstallState !== `function`)
    return {project, workspace};

  project.restoreInstallState = async (...args) => {
    project.restoreInstallState = restoreInstallState;
    await project.restoreInstallState(...args);

    const index = args.length === 0 ? ProjectIndex.create(project, readAt) : null;
    if (index === null)
      return;

    index.setLayout(describeLayout(project, readAt));
    setShortcuts(project, {getBinaries: each => getBinaries(index, each), finishSetup: async () => {}});
  };

  return {project, workspace};
}

/** Null for a project that has to be left to Yarn. */
export async function loadProject(configuration: Configuration, cwd: PortablePath): Promise<FoundProject | null> {
  // There is no telling which files another linker reads.
  if (configuration.projectCwd === null || listOtherPlugins(configuration).some(plugin => plugin.linkers?.length))
    return null;

  const index = ProjectIndex.find(configuration);
  return index === null ? await loadAndIndex(configuration, cwd) : await loadFromIndex(configuration, cwd, index);
}
