import {fromRoot, getLayout, listSources} from '@yarn-skein/core/install/recipe';
import {findForeignInstalls, listPackages} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {type Filename, npath, type PortablePath, ppath} from '@yarnpkg/fslib';

export interface TreeFolder {
  /** The name of its part in an archive. */
  name: Filename;
  path: PortablePath;
}

/** Also true for the folder itself. */
export function isInside(file: PortablePath, folder: PortablePath): boolean {
  return file === folder || file.startsWith(folder.endsWith(ppath.sep) ? folder : folder + ppath.sep);
}

/** What is in a package's own node_modules belongs to other packages. */
export function isInPackage(file: PortablePath, packageFolder: PortablePath): boolean {
  return isInside(file, packageFolder) && !isInside(file, ppath.join(packageFolder, `node_modules`));
}

/** The folders that a linker may fill. The main one, which holds the linker's record of the rest, is the last. */
export function listTreeFolders(project: Project): Array<TreeFolder> {
  const root = project.cwd;
  const {linker, pnpmStore} = getLayout(project);

  const describe = (folder: string): TreeFolder => {
    return {name: `tree-${encodeURIComponent(folder)}` as Filename, path: ppath.resolve(root, npath.toPortablePath(folder))};
  };

  const describeNodeModules = (folder: string): TreeFolder => describe(ppath.join(folder as PortablePath, `node_modules`));

  if (linker === `pnp`)
    return [describe(fromRoot(project, project.configuration.values.get(`pnpUnpluggedFolder`)))];

  const workspaces = new Set<string>(project.workspaces.map(({relativeCwd}) => relativeCwd).reverse());
  const workspaceFolders = [...workspaces].map(describeNodeModules);

  if (linker === `pnpm`)
    return pnpmStore.startsWith(`node_modules/`) ? workspaceFolders : [describe(pnpmStore), ...workspaceFolders];

  const portals = new Set(listSources(project).filter(({kind}) => kind === `portal`).map(source => source.path));
  const ownPortals = [...portals].filter(folder => !folder.startsWith(`..`) && !workspaces.has(folder));

  return [...ownPortals.map(describeNodeModules), ...workspaceFolders];
}

/** The paths of the packages in a node_modules folder, from that folder. */
export function listPackageNames(folder: PortablePath): Array<PortablePath> {
  return listPackages(npath.fromPortablePath(folder)) as Array<PortablePath>;
}

/** Why a tree can't be trusted because npm, pnpm or Yarn Classic has installed over it. Undefined if none has. */
export function findForeignInstall(root: PortablePath): string | undefined {
  return findForeignInstalls(npath.fromPortablePath(root), () => true)[0]?.message;
}
