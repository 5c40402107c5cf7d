import {processWide} from '@yarn-skein/core/processWide';
import {Configuration, LinkType, type PluginConfiguration, Project, type Workspace} from '@yarnpkg/core';

import {isInstalled} from './isInstalled';

interface BareProject {
  plugins: PluginConfiguration;
  installed?: Promise<Project>;
}

const bareProjects = processWide(`bareProjects`, () => new WeakMap<Project, BareProject>());

export function isBare(project: Project): boolean {
  return bareProjects.has(project);
}

/** Makes the project look, in memory, like an installed one whose workspaces have no dependencies or binaries. */
export function makeBare(project: Project, plugins: PluginConfiguration): void {
  bareProjects.set(project, {plugins});

  for (const {anchoredDescriptor, anchoredLocator, manifest} of project.workspaces) {
    project.storedDescriptors.set(anchoredDescriptor.descriptorHash, anchoredDescriptor);
    project.storedResolutions.set(anchoredDescriptor.descriptorHash, anchoredLocator.locatorHash);

    project.storedPackages.set(anchoredLocator.locatorHash, {
      ...anchoredLocator,
      version: manifest.version,
      languageName: `unknown`,
      linkType: LinkType.SOFT,
      dependencies: new Map(),
      peerDependencies: new Map(),
      dependenciesMeta: new Map(),
      peerDependenciesMeta: new Map(),
      bin: new Map(),
    });
  }
}

async function reload({cwd, configuration: {startingCwd}}: Project, plugins: PluginConfiguration): Promise<Project> {
  const {project} = await Project.find(await Configuration.find(startingCwd, plugins), cwd);

  await project.restoreInstallState();
  return project;
}

/** Once an earlier step has installed a bare project, gives the workspace as it is now. */
export async function refreshWorkspace(workspace: Workspace): Promise<Workspace> {
  const bare = bareProjects.get(workspace.project);
  if (bare === undefined || !isInstalled(workspace.project))
    return workspace;

  const project = await (bare.installed ??= reload(workspace.project, bare.plugins));
  return project.tryWorkspaceByCwd(workspace.cwd) ?? workspace;
}
