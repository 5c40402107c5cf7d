// What can only be told once there is a layout, and goes into the plan of the next.
import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import {miscUtils} from '@yarnpkg/core';

import {getKeepKey} from '../patterns/Matcher';

import {getDeclaredDependencies, type PackageNode, type Site} from './graph';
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

/**
 * A workspace resolves its peers from its real folder, so it only finds those that are hoisted above it.
 * One that finds the copy of none of its dependents gets a link to that of the first.
 */
export function findPeerLinks({graph}: Plan, {sites}: Layout): Plan[`peerLinks`] {
  const getDependents = invertEdges(graph.sites.values(), site => getDeclaredDependencies(site).flatMap(([, node]) => node.site ?? []));
  const links: Plan[`peerLinks`] = new Map();

  const resolve = (site: Site, name: string): unknown => sites.get(site)!.resolve(name)?.identity;

  for (const site of graph.sites.values()) {
    for (const name of site.peers) {
      const dependents = reachableFrom([site], current => current.peers.has(name) ? getDependents(current) : []);
      const providers = [...dependents].filter(({dependencies, lent}) => dependencies.has(name) && !lent.has(name));

      if (providers.length > 0 && !providers.some(provider => resolve(provider, name) === resolve(site, name)))
        miscUtils.getMapWithDefault(links, site).set(name, providers[0]);
    }
  }

  return links;
}
