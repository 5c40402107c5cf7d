import {toProjectPath} from '@yarn-skein/core/files/portable';
import type {Project} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import type {BuildRecords} from '../format';

import {listChanges} from './changes';
import {findForeignInstall} from './folders';
import {InstalledTree} from './InstalledTree';
import {RECORD_NAME} from './LinkerRecord';
import {readSeal} from './seal';

/** Its message says why a tree can't be saved. It's no failure of the cache. */
export class UncleanTreeError extends Error {}

/**
 * What has changed in the tree's packages. A node_modules itself, its scopes, its .bin and the linker's record don't count:
 * they change whenever a user or a tool adds a file of their own, and such files are never saved.
 */
export function listTreeChanges(tree: InstalledTree, time: number): Array<PortablePath> {
  const folders = new Set(tree.folders.map(folder => folder.path));

  const isBusy = (file: PortablePath): boolean => {
    const name = ppath.basename(file);
    return folders.has(file) || (folders.has(ppath.dirname(file)) && (name.startsWith(`@`) || name === `.bin` || name === RECORD_NAME));
  };

  return listChanges(tree.listParts(), time).filter(file => !isBusy(file));
}

/** Has the link step make the tree from nothing. */
export function emptyTree(project: Project, tree = new InstalledTree(project)): void {
  tree.empty();

  // Under the pnpm linker, Yarn would go by its old build state, and not build the packages that are put back.
  const workspaces = new Set(project.workspaces.map(({anchoredLocator}) => anchoredLocator.locatorHash));

  for (const locatorHash of project.storedBuildState.keys())
    if (!workspaces.has(locatorHash))
      project.storedBuildState.delete(locatorHash);
}

/**
 * Call it just before the link step. It throws unless that step will leave a clean tree, because there is no package
 * yet or because none has been touched since the seal. It returns the records of the builds that the tree holds.
 */
export function startClean(project: Project): BuildRecords {
  const tree = new InstalledTree(project);
  const seal = readSeal(project);

  const [change] = seal === null ? [] : listTreeChanges(tree, seal.time).slice(-1);
  const isPopulated = tree.holdsPackages();

  const foreignInstall = isPopulated ? findForeignInstall(tree.root) : undefined;
  if (foreignInstall !== undefined)
    throw new UncleanTreeError(foreignInstall);

  const isIntact = seal !== null && change === undefined;

  if (!isPopulated) {
    if (!isIntact || Object.keys(seal.records).length > 0)
      emptyTree(project, tree);

    return {};
  }

  if (seal === null)
    throw new UncleanTreeError(`the tree was there before and may have been changed`);
  if (change !== undefined)
    throw new UncleanTreeError(`${toProjectPath(tree.root, change)} has changed since it was installed`);

  return seal.records;
}
