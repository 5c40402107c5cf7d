import fs from 'fs';
import path from 'path';

import {toProjectPath} from '../files';
import {splitLocator} from '../locators';
import type {LockedPackage} from '../lockfile';
import {meetsConditions} from '../platform';
import type {Reason} from '../verdict';

import type {TreeLayout} from './layout';
import {readNodeModulesTree} from './nodeModules';
import {readPnpTree} from './pnp';
import {readPnpmTree} from './pnpm';
import type {RecordedTree} from './RecordedTree';

/** Null for a linker of a third party. */
export function readTree(root: string, layout: TreeLayout): RecordedTree | null {
  switch (layout.linker) {
    case `pnp`:
      return readPnpTree(root);
    case `node-modules`:
      return readNodeModulesTree(root);
    case `pnpm`:
      return readPnpmTree(root, layout);
    default:
      return null;
  }
}

/** Packages for other platforms are listed by some linkers, but never written; and a link may lead nowhere. */
export function findMissingPackages(root: string, tree: RecordedTree, lockfile: Map<string, LockedPackage>): Array<Reason> {
  const forOtherPlatforms = [...lockfile.values()].filter(({conditions}) => conditions && !meetsConditions(conditions));
  const foreign = new Set(forOtherPlatforms.map(({resolution}) => resolution));

  return [...tree.packages].flatMap(([locator, locations]): Array<Reason> => {
    const {name, reference} = splitLocator(locator);
    if (foreign.has(locator) || reference.startsWith(`link:`))
      return [];

    const missing = locations.find(location => !fs.existsSync(location));
    if (missing === undefined)
      return [];

    const shown = toProjectPath(root, path.basename(missing) === `package.json` ? path.dirname(missing) : missing);
    return [{code: `tree`, message: `${name} is missing from ${shown}`, dependency: name, path: shown}];
  });
}
