import fs from 'fs';
import path from 'path';

import {makeIgnoredFolder, readText, writeAtomically} from './files';
import type {Recipe, Snapshot} from './inputs/snapshot';
import {isPlainObject} from './json';
import type {Layout} from './tree/layout';

export const STAMP_FOLDER = `.yarn/needs-install`;

/** Set for an install's own scripts, to the `id` of its stamp. */
export const INSTALLING_VARIABLE = `SKEIN_INSTALLING`;

const STAMP_VERSION = 1;

/** What a successful install has left. */
export interface Outcome {
  layout: Layout;
  /** See `identifyTree`. */
  tree: string | null;
  /** See `statTree`. */
  treeStats: string | null;
  /** Paths that must still be there. */
  outputs: Array<string>;
  foreignDates: Record<string, number | null>;
  /** These three are null where the tree doesn't depend on them. */
  root: string | null;
  platform: string | null;
  abi: string | null;
}

/** The record of the last install that came as far as changing the tree. */
export interface Stamp {
  id: string;
  skipBuild: boolean;
  recipe: Recipe;
  snapshot: Snapshot;
  /** Null until the install has succeeded. */
  outcome: Outcome | null;
}

function isStamp(data: unknown): data is Stamp {
  if (!isPlainObject(data) || data.version !== STAMP_VERSION)
    return false;

  const {recipe, snapshot, outcome} = data as Partial<Stamp>;

  return [recipe?.settings, snapshot?.workspaces, snapshot?.shortcuts?.parsedFiles].every(isPlainObject)
    && [recipe?.fields, recipe?.sources].every(Array.isArray)
    && (outcome === null || (isPlainObject(outcome?.layout) && isPlainObject(outcome.foreignDates) && Array.isArray(outcome.outputs)));
}

/** Null for a stamp that is missing, damaged or from a newer Skein. The project is then judged without one. */
export function readStamp(root: string): Stamp | null {
  try {
    const data: unknown = JSON.parse(readText(path.join(root, STAMP_FOLDER, `stamp.json`)) ?? ``);
    return isStamp(data) ? data : null;
  } catch {
    return null;
  }
}

/** It's as readable as the tree, since another user may run what one has installed. */
export function writeStamp(root: string, stamp: Stamp): void {
  writeAtomically(path.join(makeIgnoredFolder(path.join(root, STAMP_FOLDER)), `stamp.json`), JSON.stringify({...stamp, version: STAMP_VERSION}));
}

/** Does what it can: it's called when a stamp couldn't be written. */
export async function removeStamp(root: string): Promise<void> {
  await fs.promises.rm(path.join(root, STAMP_FOLDER, `stamp.json`)).catch(() => {});
}
