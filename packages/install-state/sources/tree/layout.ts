import fs from 'fs';
import path from 'path';

import {digest, digestTextFile} from '../digest';
import {getModifiedTime, ifPresent, listFolder} from '../files';
import type {Reason} from '../verdict';

/** Where an installed tree keeps what. Paths are from the root. */
export interface TreeLayout {
  linker: string;
  installState: string;
  pnpmStore: string;
}

export const PNP_FILE = `.pnp.cjs`;
export const PNP_DATA_FILE = `.pnp.data.json`;
export const NODE_MODULES_STATE = `node_modules/.yarn-state.yml`;

const PACKAGE_MAP = `node_modules/.package-map.json`;

/** What other package managers write at each install, and Yarn never removes. */
export const FOREIGN_FILES = {
  'node_modules/.package-lock.json': `npm`,
  'node_modules/.modules.yaml': `pnpm`,
  'node_modules/.yarn-integrity': `Yarn Classic`,
};

/** The file without which there is no tree. Null for a linker of a third party. */
export function getMainFile({linker, installState}: TreeLayout): string | null {
  switch (linker) {
    case `pnp`:
      return PNP_FILE;
    case `node-modules`:
      return NODE_MODULES_STATE;
    case `pnpm`:
      return installState;
    default:
      return null;
  }
}

/** The names of the packages in a node_modules folder. */
export function listPackages(folder: string): Array<string> {
  const listScope = (scope: string): Array<string> => listFolder(path.join(folder, scope)).map(name => `${scope}/${name}`);
  return listFolder(folder).filter(name => name[0] !== `.`).flatMap(name => name[0] === `@` ? listScope(name) : [name]);
}

/**
 * Identifies a pnpm tree by its links, for the older Yarns that leave no map of it. The install state won't do, since commands
 * that install nothing rewrite that too.
 */
function digestLinks(root: string, {pnpmStore}: TreeLayout, workspaces: Array<string>): string {
  const links = workspaces.flatMap(workspace => {
    const folder = path.join(root, workspace, `node_modules`);
    return listPackages(folder).map(name => [workspace, name, ifPresent(() => fs.realpathSync.native(path.join(folder, name)))]);
  });

  return digest(JSON.stringify([listFolder(path.resolve(root, pnpmStore)), links]));
}

/** Tells one installed tree from another, by what its linker has written about it. Null if there is none. */
export function identifyTree(root: string, layout: TreeLayout, workspaces: Array<string>): string | null {
  const mainFile = getMainFile(layout);
  if (mainFile === null)
    return layout.linker;

  if (layout.linker === `pnpm`) {
    if (!fs.existsSync(path.resolve(root, mainFile)))
      return null;

    return digestTextFile(path.join(root, PACKAGE_MAP)) ?? digestLinks(root, layout, workspaces);
  }

  const main = digestTextFile(path.join(root, mainFile));
  return main === null || layout.linker !== `pnp` ? main : main + (digestTextFile(path.join(root, PNP_DATA_FILE)) ?? ``);
}

/** As long as this stays the same, so does the tree's identity, and megabytes needn't be hashed. Null if there is no such shortcut. */
export function statTree(root: string, {linker}: TreeLayout): string | null {
  const files = linker === `pnp` ? [PNP_FILE, PNP_DATA_FILE] : linker === `node-modules` ? [NODE_MODULES_STATE] : null;

  return files && JSON.stringify(files.map(file => {
    const stats = ifPresent(() => fs.statSync(path.join(root, file), {throwIfNoEntry: false}));
    return stats && [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs];
  }));
}

/** When the linker last wrote the tree. Two installs of the same packages differ in this, and most copies keep it. */
export function getTreeDate(root: string, layout: TreeLayout): number | null {
  const files = layout.linker === `pnpm` ? [PACKAGE_MAP, layout.pnpmStore] : [getMainFile(layout) ?? layout.installState];
  return files.map(file => getModifiedTime(path.resolve(root, file))).find(date => date !== null) ?? null;
}

/** The same content twice may be two installs, so these files are told apart by their dates. */
export function readForeignDates(root: string): Record<string, number | null> {
  return Object.fromEntries(Object.keys(FOREIGN_FILES).map(file => [file, getModifiedTime(path.join(root, file))]));
}

export function findForeignInstalls(root: string, isNew: (file: string, date: number) => boolean): Array<Reason> {
  const dates = readForeignDates(root);

  return Object.entries(FOREIGN_FILES).filter(([file]) => dates[file] !== null && isNew(file, dates[file])).map(([file, tool]) => {
    return {code: `tree`, message: `${tool} has installed over Yarn's tree`, path: file};
  });
}
