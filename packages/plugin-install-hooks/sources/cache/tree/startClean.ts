import {getLayout} from '@yarn-skein/core/install/recipe';
import {listFolder, toProjectPath} from '@yarn-skein/install-state/internal/files';
import {findForeignInstalls} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

import type {BuildRecords} from '../format';

import {listChanges} from './changes';
import {InstalledTree} from './InstalledTree';
import {RECORD_NAME} from './LinkerRecord';
import {readSeal} from './seal';

/** Its message says why a tree can't be saved. It's no failure of the cache. */
export class UncleanTreeError extends Error {}

function holdsPackages(project: Project, {root, linker, record, mainFolder}: InstalledTree): boolean {
  if (linker !== `node-modules`) {
    const store = linker === `pnp` ? mainFolder : path.resolve(root, getLayout(project).pnpmStore);
    return listFolder(store).some(name => !name.startsWith(`.`));
  }

  // Without its record, the linker wipes every folder that it uses.
  return [...record?.packages ?? []].some(([location, locator]) => {
    return !/[@#](workspace|link|portal):/.test(locator) && fs.lstatSync(location, {throwIfNoEntry: false}) !== undefined;
  });
}

/** Entries come and go in a node_modules, its scopes and its .bin, and only the linker's are saved. It then rewrites its record. */
export function listTreeChanges(tree: InstalledTree, time: number): Array<string> {
  const folders = new Set(tree.folders.map(folder => folder.path));

  const isBusy = (file: string): boolean => {
    const name = path.basename(file);
    return folders.has(file) || (folders.has(path.dirname(file)) && (name.startsWith(`@`) || name === `.bin` || name === RECORD_NAME));
  };

  return listChanges(tree.listParts(), time).filter(file => !isBusy(file));
}

/** Has the link step make the tree from nothing. */
export function emptyTree(project: Project, tree = new InstalledTree(project)): void {
  tree.empty();

  // The pnpm linker would take a package that it has just put back for built.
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
  const isPopulated = holdsPackages(project, tree);

  const [foreignInstall] = isPopulated ? findForeignInstalls(tree.root, () => true) : [];
  if (foreignInstall !== undefined)
    throw new UncleanTreeError(foreignInstall.message);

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
