import {type Descriptor, type HardDependencies, Manifest, type Project, type Workspace} from '@yarnpkg/core';

import {makeImplicit} from '../manifest/implicit';

import {type Dependencies, getMergedLists} from './inherit';
import {Merger} from './Merger';
import {selectFromRoot} from './RootSharing';
import {LOCAL_ONLY} from './SourceLoader';

/** Shows a dependency in the workspace graph, if it's on a workspace. Resolution and package.json never see it. */
export function addLink({project, manifest}: Workspace, field: HardDependencies, descriptor: Descriptor): void {
  if (project.tryWorkspaceByDescriptor(descriptor) !== null && !manifest[field].has(descriptor.identHash))
    manifest[field].set(descriptor.identHash, makeImplicit(descriptor));
}

/**
 * Adds the workspaces that come through `virtualDependencies` or from the root to the graph.
 *
 * @param isLenient Skips a workspace whose field is broken, as that mustn't stop its scripts.
 */
export async function linkWorkspaces(project: Project, {isLenient}: {isLenient: boolean}): Promise<void> {
  const {configuration} = project;
  const merger = new Merger(project, LOCAL_ONLY);

  let root: Dependencies | undefined;

  // Yarn lists the root first, so its dependencies are known by the time that another workspace needs them.
  for (const workspace of project.workspaces) {
    const inherited = await merger.getInherited(workspace).catch(error => isLenient ? null : Promise.reject(error));

    for (const field of Manifest.hardDependencies)
      for (const descriptor of inherited?.[field].values() ?? [])
        addLink(workspace, field, descriptor);

    const mayHavePeers = inherited !== null || workspace.manifest.peerDependencies.size > 0;

    if (configuration.get(`resolvePeersFromWorkspaceRoot`) && (root === undefined || mayHavePeers)) {
      const lists = getMergedLists(configuration, workspace.manifest, inherited);
      root ??= lists.dependencies;

      // The root's copy stands in for a devDependency.
      for (const descriptor of selectFromRoot(root, workspace.anchoredLocator, lists))
        addLink(workspace, `devDependencies`, descriptor);
    }
  }
}
