import fs from 'fs';
import path from 'path';

import {isReadOnlyError, listFolder, makeIgnoredFolder, readText, writeAtomically} from './files';
import type {Recipe, Snapshot} from './inputs/snapshot';
import {isPlainObject} from './json';
import {retryWhileBusy} from './retryWhileBusy';
import type {DirectDependencies} from './tree/directDependencies';
import type {TreeLayout} from './tree/layout';

export const STAMP_FOLDER = `.yarn/needs-install`;

/** The stamp of the last install. Copying another checkout over this one replaces it. */
const MAIN_STAMP = `${STAMP_FOLDER}/stamp.json`;

/** Each install also leaves a copy that is named after its id, which the files of another checkout can't overwrite. */
const SPARE_SUFFIX = `.stamp.json`;

/** This copy goes wherever node_modules goes. */
export const STAMP_IN_TREE = `node_modules/.skein-stamp.json`;

/** Set for an install's own scripts and hooks, to the `id` of its stamp. */
export const INSTALLING_VARIABLE = `SKEIN_INSTALLING`;

/** Fields may be added without a new version, but each must then be optional. */
const STAMP_VERSION = 1;

/** What a successful install has left. */
export interface InstallOutcome {
  layout: TreeLayout;
  /** See `identifyTree`. */
  tree: string | null;
  /** See `statTree`. */
  treeStats: string | null;
  /** See `getTreeDate`. */
  treeDate?: number | null;
  /** See `digestBuilds`. */
  builds?: string;
  /** Paths that must still be there. */
  outputs: Array<string>;
  directDependencies?: DirectDependencies;
  foreignDates: Record<string, number | null>;
  /** The path, the platform and the ABI that the tree was made for. Each is null if the tree doesn't depend on it. */
  root: string | null;
  platform: string | null;
  abi: string | null;
}

/** The record of the last install that came as far as changing the tree. */
export interface Stamp {
  id: string;
  skipBuild: boolean;
  /** Nobody knows what the install was asked for, so its tree may lack any part of the project. */
  isUnknown?: boolean;
  recipe: Recipe;
  snapshot: Snapshot;
  /** Null until the install and its hooks have succeeded. */
  outcome: InstallOutcome | null;
  /** What an install that one of its scripts or hooks ran has left. It becomes the outcome once the outer one succeeds. */
  nestedOutcome?: InstallOutcome;
}

function isStamp(data: unknown): data is Stamp {
  if (!isPlainObject(data) || data.version !== STAMP_VERSION)
    return false;

  const {recipe, snapshot, outcome} = data as Partial<Stamp>;

  const objects: Array<unknown> = [recipe?.settings, snapshot?.workspaces, snapshot?.shortcuts?.parsedFiles];
  const arrays: Array<unknown> = [recipe?.fields, recipe?.sources];

  if (recipe?.extras !== undefined)
    arrays.push(recipe.extras?.files, recipe.extras?.env);

  if (outcome !== null) {
    objects.push(outcome?.layout, outcome?.foreignDates);
    arrays.push(outcome?.outputs);
  }

  if (outcome?.directDependencies !== undefined) {
    objects.push(outcome.directDependencies?.byWorkspace);
    arrays.push(outcome.directDependencies?.paths);
  }

  return objects.every(isPlainObject) && arrays.every(Array.isArray);
}

/** Null for a stamp that is missing, damaged or from a newer Skein. The project is then judged without one. */
function readStampFile(file: string): Stamp | null {
  try {
    // An exception is slow, and most projects have no stamp in their tree.
    const data: unknown = fs.existsSync(file) ? JSON.parse(readText(file) ?? ``) : null;
    return isStamp(data) ? data : null;
  } catch {
    return null;
  }
}

function listSpareFiles(root: string): Array<string> {
  const folder = path.join(root, STAMP_FOLDER);
  return listFolder(folder).filter(name => name.endsWith(SPARE_SUFFIX)).map(name => path.join(folder, name));
}

/** Reads the main stamp, which may have been copied here from another checkout. `findStamp` gives the one that fits the tree. */
export function readStamp(root: string): Stamp | null {
  return readStampFile(path.join(root, MAIN_STAMP));
}

export function readSpareStamps(root: string): Array<Stamp> {
  return listSpareFiles(root).flatMap(file => readStampFile(file) ?? []);
}

export function readStampInTree(root: string): Stamp | null {
  return readStampFile(path.join(root, STAMP_IN_TREE));
}

function removeFile(file: string): void {
  retryWhileBusy(() => fs.rmSync(file, {force: true}));
}

/**
 * Yarn assumes that the user has changed a node_modules which is newer than its record, and writes to it at the next install.
 * So the folder gets its date back after a change to the stamp inside it.
 */
function keepFolderDate(file: string, change: () => void): void {
  const folder = path.dirname(file);
  const {atime, mtimeMs} = fs.statSync(folder);

  change();

  try {
    fs.utimesSync(folder, atime, new Date(Math.floor(mtimeMs)));
  } catch (error) {
    // Only the folder's owner may set its dates.
    if (!isReadOnlyError(error))
      throw error;
  }
}

function removeStampInTree(root: string): void {
  const file = path.join(root, STAMP_IN_TREE);

  if (fs.existsSync(file))
    keepFolderDate(file, () => removeFile(file));
}

/**
 * Replaces every stamp of the project. Only that of an install which has succeeded gets copies. Each is as readable
 * as the tree, since another user may run what one has installed.
 */
export function writeStamp(root: string, stamp: Stamp, {inTree}: {inTree: boolean}): void {
  const folder = makeIgnoredFolder(path.join(root, STAMP_FOLDER));
  const text = JSON.stringify({...stamp, version: STAMP_VERSION});

  removeStampInTree(root);

  for (const file of listSpareFiles(root))
    removeFile(file);

  writeAtomically(path.join(root, MAIN_STAMP), text);
  if (stamp.outcome === null)
    return;

  writeAtomically(path.join(folder, stamp.id + SPARE_SUFFIX), text);

  const fileInTree = path.join(root, STAMP_IN_TREE);
  if (inTree && fs.existsSync(path.dirname(fileInTree)))
    keepFolderDate(fileInTree, () => writeAtomically(fileInTree, text));
}

/** Does what it can: it's called when a stamp couldn't be written. A spare copy doesn't count without the main one. */
export function removeStamps(root: string): void {
  for (const file of [MAIN_STAMP, STAMP_IN_TREE]) {
    try {
      removeFile(path.join(root, file));
    } catch {
      continue;
    }
  }
}
