import type {InstallOptions} from '@yarn-skein/core/hooks';
import {listArchives} from '@yarn-skein/core/install/archives';
import {fromRoot, getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {ifPresent} from '@yarn-skein/install-state/sources/files';
import {findSources} from '@yarn-skein/install-state/sources/inputs/sources';
import {FOREIGN_FILES} from '@yarn-skein/install-state/sources/tree/layout';
import {readTree} from '@yarn-skein/install-state/sources/tree/readTree';
import {type Project, structUtils} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import type {Part} from './archive/write';

export const PACKAGES_PART = `packages`;
export const STATE_PART = `install-state.gz`;

export interface TreeFolder extends Part {
  includes: (child: string) => boolean;
  /** A portal's node_modules is only Yarn's if Yarn has put something there. */
  isPortal: boolean;
}

/** Tools keep these in node_modules. They are neither saved nor replaced. */
function isInstalled(child: string): boolean {
  return !/^\.(cache|vite.*|tmp)$/.test(child) && !(`node_modules/${child}` in FOREIGN_FILES);
}

/** The folders that a linker fills. The root's node_modules, which holds the linker's record of the rest, is the last. */
export function listTreeFolders(project: Project): Array<TreeFolder> {
  const root = getRoot(project);
  const {linker, pnpmStore} = getLayout(project);

  const describe = (folder: string, isPortal = false): TreeFolder => ({name: `tree-${encodeURIComponent(folder)}`, path: path.resolve(root, folder), includes: isInstalled, isPortal});
  const toNodeModules = (folder: string): string => path.posix.join(folder, `node_modules`);

  if (linker === `pnp`)
    return [describe(fromRoot(project, project.configuration.values.get(`pnpUnpluggedFolder`)))];

  const workspaces = new Set<string>(project.workspaces.map(({relativeCwd}) => relativeCwd).reverse());

  const sources = findSources(root, [...project.originalPackages.values()].map(pkg => structUtils.stringifyLocator(pkg)));
  const portals = new Set(sources.filter(source => source.kind === `portal` && !source.path.startsWith(`..`) && !workspaces.has(source.path)).map(source => source.path));

  return [
    ...linker === `pnpm` ? [] : [...portals].map(folder => describe(toNodeModules(folder), true)),
    ...linker === `pnpm` && !pnpmStore.startsWith(`node_modules/`) ? [describe(pnpmStore)] : [],
    ...[...workspaces].map(folder => describe(toNodeModules(folder))),
  ];
}

function holdsPackages(project: Project, {path: folder}: TreeFolder): boolean {
  const realFolder = ifPresent(() => fs.realpathSync(folder));
  if (realFolder === null)
    return false;

  const locations = [...readTree(getRoot(project), getLayout(project))!.packages.values()].flat();
  return locations.some(manifest => ifPresent(() => fs.realpathSync(path.dirname(manifest)).startsWith(realFolder + path.sep)));
}

/** What to save. Plug'n'Play's own files are left out, as they hold the way to this machine's cache and are quickly written again. */
export function listParts(project: Project, {cache}: InstallOptions): Array<Part> {
  const {linker, installState} = getLayout(project);
  const folders = listTreeFolders(project).filter(folder => !folder.isPortal || holdsPackages(project, folder));

  if (linker !== `pnp`)
    return [...folders, {name: STATE_PART, path: path.resolve(getRoot(project), installState)}];

  const archives = new Set<string>(listArchives(cache).map(archive => ppath.basename(archive)));
  return [...folders, {name: PACKAGES_PART, path: npath.fromPortablePath(cache.cwd), includes: child => archives.has(child)}];
}
