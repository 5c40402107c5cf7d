import {getRoot} from '@yarn-skein/core/install/recipe';
import {isLinkLocator} from '@yarn-skein/install-state/internal/inputs';
import {
  listBuildablePackages, readInstallState, readNodeModulesTree, readTree, type TreeLayout,
} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import path from 'path';

/** The folder of each package that the node-modules linker has copied. */
export function listNodeModulesFolders(root: string): Array<string> {
  const copied = [...readNodeModulesTree(root).packages].filter(([locator]) => !isLinkLocator(locator));
  return copied.flatMap(([, manifests]) => manifests.map(manifest => path.dirname(manifest)));
}

/** The folders that hold the dependencies with builds. Yarn unpacks one anew once it's gone. */
export function listBuildFolders(project: Project, layout: TreeLayout): Array<string> {
  const root = getRoot(project);

  const tree = readTree(root, layout);
  if (tree === null)
    return [];

  const locations = listBuildablePackages(tree, readInstallState(root, layout)).flatMap(locator => tree.packages.get(locator)!);
  if (layout.linker !== `pnp`)
    return locations.map(manifest => path.dirname(manifest));

  // A package whose build is off stays in its archive.
  const unplugged = npath.fromPortablePath(project.configuration.values.get(`pnpUnpluggedFolder`));
  return locations.filter(location => location.startsWith(unplugged + path.sep));
}
