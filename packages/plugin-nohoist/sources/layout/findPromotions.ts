import {miscUtils} from '@yarnpkg/core';

import {getKeepKey} from '../patterns/Matcher';

import type {PackageNode} from './graph';
import type {LayoutPlan, NohoistLayout} from './NohoistLayout';

function findMostCopied(copiesByVersion: Map<string, Array<PackageNode>>): PackageNode {
  const [node] = [...copiesByVersion.values()].reduce((most, copies) => copies.length > most.length ? copies : most);
  return node;
}

/**
 * When all the users of a hoisted version keep their own copy, its place in the root is free.
 * The other version that has the most copies is hoisted there instead.
 */
export function findPromotions({graph, keeps, borders}: LayoutPlan, {sites, used}: NohoistLayout): LayoutPlan[`promotions`] {
  const root = sites.get(graph.root)!;
  const copies = new Map<string, Map<string, Array<PackageNode>>>();

  for (const {name, dependent, site} of used.keys()) {
    const occupant = root.children.get(name);
    const isVacated = occupant !== undefined && !used.has(occupant) && occupant.dependent.version !== dependent.version;

    if (isVacated && !borders.has(site) && !keeps.get(site)?.has(getKeepKey(name, dependent)))
      miscUtils.getArrayWithDefault(miscUtils.getMapWithDefault(copies, name), dependent.version).push(dependent);
  }

  return new Map([...copies].map(([name, byVersion]) => [name, findMostCopied(byVersion)]));
}
