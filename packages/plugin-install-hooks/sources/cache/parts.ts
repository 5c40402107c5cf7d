import type {InstallOptions} from '@yarn-skein/core/hooks';
import {listArchives} from '@yarn-skein/core/install/archives';
import {fromRoot, getLayout, getRoot, listSources} from '@yarn-skein/core/install/recipe';
import {ifPresent} from '@yarn-skein/install-state/sources/files';
import {readNodeModulesTree} from '@yarn-skein/install-state/sources/tree/nodeModules';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import type {Part} from './archive/write';

export const PACKAGES_PART = `packages`;
export const STATE_PART = `install-state.gz`;

export interface TreeFolder extends Part {
  /** A portal's node_modules is only Yarn's if Yarn has put something there. */
  isPortal: boolean;
}

/** The folders that a linker fills. The root's node_modules, which holds the linker's record of the rest, is the last. */
export function listTreeFolders(project: Project): Array<TreeFolder> {
  const root = getRoot(project);
  const {linker, pnpmStore} = getLayout(project);

  const describe = (folder: string, isPortal = false): TreeFolder => ({name: `tree-${encodeURIComponent(folder)}`, path: path.resolve(root, folder), isPortal});
  const toNodeModules = (folder: string): string => path.posix.join(folder, `node_modules`);

  if (linker === `pnp`)
    return [describe(fromRoot(project, project.configuration.values.get(`pnpUnpluggedFolder`)))];

  const workspaces = new Set<string>(project.workspaces.map(({relativeCwd}) => relativeCwd).reverse());

  const portals = new Set(listSources(project).filter(source => source.kind === `portal` && !source.path.startsWith(`..`) && !workspaces.has(source.path)).map(source => source.path));

  return [
    ...linker === `pnpm` ? [] : [...portals].map(folder => describe(toNodeModules(folder), true)),
    ...linker === `pnpm` && !pnpmStore.startsWith(`node_modules/`) ? [describe(pnpmStore)] : [],
    ...[...workspaces].map(folder => describe(toNodeModules(folder))),
  ];
}

/** The folders of the packages that the node-modules linker says it has installed. None under another linker. */
export function listLinkedFolders(project: Project): Set<string> {
  if (getLayout(project).linker !== `node-modules`)
    return new Set();

  const {packages} = readNodeModulesTree(getRoot(project));
  return new Set([...packages.values()].flat().map(manifest => path.dirname(manifest)));
}

/** Such as `npm link` makes. The node-modules linker leaves it alone. */
export function isUsersLink(file: string, linked: Set<string>): boolean {
  return linked.size > 0 && !linked.has(file) && fs.lstatSync(file).isSymbolicLink();
}

function holdsPackages({path: folder}: TreeFolder, linked: Set<string>): boolean {
  const realFolder = ifPresent(() => fs.realpathSync(folder));
  return realFolder !== null && [...linked].some(location => ifPresent(() => fs.realpathSync(location).startsWith(realFolder + path.sep)));
}

/** What to save. Plug'n'Play's own files are left out, as they hold the way to this machine's cache and are quickly written again. */
export function listParts(project: Project, {cache}: InstallOptions): Array<Part> {
  const {linker, installState} = getLayout(project);

  if (linker === `pnp`) {
    const archives = new Set(listArchives(cache).map(archive => npath.fromPortablePath(archive)));
    return [...listTreeFolders(project), {name: PACKAGES_PART, path: npath.fromPortablePath(cache.cwd), includes: file => archives.has(file)}];
  }

  const linked = listLinkedFolders(project);

  // Other hidden folders may be a build's output, as .prisma is.
  const includes = (file: string): boolean => !/^\.(cache|vite.*|tmp)$/.test(path.basename(file)) && !isUsersLink(file, linked);

  return [
    ...listTreeFolders(project).filter(folder => !folder.isPortal || holdsPackages(folder, linked)).map(folder => ({...folder, includes})),
    {name: STATE_PART, path: path.resolve(getRoot(project), installState)},
  ];
}
