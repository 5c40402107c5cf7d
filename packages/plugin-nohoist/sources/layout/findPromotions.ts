import {miscUtils} from '@yarnpkg/core';

import {getKeepKey} from '../patterns/Matcher';

import type {PackageNode} from './graph';
import type {Layout, Plan} from './Layout';

/** Where every user of the root's version keeps it, the most copied of the other versions takes its place. */
export function findPromotions({graph, keeps, borders}: Plan, {sites, used}: Layout): Plan[`promotions`] {
  const root = sites.get(graph.root)!;
  const copies = new Map<string, Map<string, Array<PackageNode>>>();

  for (const {name, dependent, site} of used.keys()) {
    const occupant = root.children.get(name);
    const isVacated = occupant !== undefined && !used.has(occupant) && occupant.dependent.version !== dependent.version;

    if (isVacated && !borders.has(site) && !keeps.get(site)?.has(getKeepKey(name, dependent)))
      miscUtils.getArrayWithDefault(miscUtils.getMapWithDefault(copies, name), dependent.version).push(dependent);
  }

  return new Map([...copies].map(([name, byVersion]) => [name, [...byVersion.values()].reduce((most, nodes) => nodes.length > most.length ? nodes : most)[0]]));
}
