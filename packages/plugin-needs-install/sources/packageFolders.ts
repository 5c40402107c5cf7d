import {getRoot} from '@yarn-skein/core/install/recipe';
import {isLinkLocator} from '@yarn-skein/install-state/internal/inputs';
import {
  listBuildablePackages, readInstallState, readNodeModulesTree, readTree, type TreeLayout,
} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

function getPackageFolder(nativeManifestPath: string): PortablePath {
  return ppath.dirname(npath.toPortablePath(nativeManifestPath));
}

/** The folder of each package that the node-modules linker has copied. */
export function listNodeModulesFolders(project: Project): Array<PortablePath> {
  const copied = [...readNodeModulesTree(getRoot(project)).packages].filter(([locator]) => !isLinkLocator(locator));
  return copied.flatMap(([, manifests]) => manifests.map(getPackageFolder));
}

/** The folders that hold the dependencies with builds. Yarn unpacks one anew once it's gone. */
export function listBuildFolders(project: Project, layout: TreeLayout): Array<PortablePath> {
  const root = getRoot(project);

  const tree = readTree(root, layout);
  if (tree === null)
    return [];

  const locations = listBuildablePackages(tree, readInstallState(root, layout)).flatMap(locator => tree.packages.get(locator)!);
  if (layout.linker !== `pnp`)
    return locations.map(getPackageFolder);

  // A package whose build is off stays in its archive.
  const unplugged: PortablePath = project.configuration.values.get(`pnpUnpluggedFolder`);
  return locations.map(npath.toPortablePath).filter(location => location.startsWith(`${unplugged}/`));
}
