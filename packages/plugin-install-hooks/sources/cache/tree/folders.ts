import {fromRoot, getLayout, getRoot, listSources} from '@yarn-skein/core/install/recipe';
import type {Project} from '@yarnpkg/core';
import path from 'path';

export interface TreeFolder {
  /** The name of its part in an archive. */
  name: string;
  path: string;
}

/** Also true for the folder itself. */
export function isInside(file: string, folder: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** What is in a package's own node_modules belongs to other packages. */
export function isInPackage(file: string, packageFolder: string): boolean {
  return isInside(file, packageFolder) && !isInside(file, path.join(packageFolder, `node_modules`));
}

/** The folders that a linker may fill. The main one, which holds the linker's record of the rest, is the last. */
export function listTreeFolders(project: Project): Array<TreeFolder> {
  const root = getRoot(project);
  const {linker, pnpmStore} = getLayout(project);

  const describe = (folder: string): TreeFolder => ({name: `tree-${encodeURIComponent(folder)}`, path: path.resolve(root, folder)});
  const describeNodeModules = (folder: string): TreeFolder => describe(path.posix.join(folder, `node_modules`));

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
