import {miscUtils} from '@yarnpkg/core';

import type {PackageFolder} from './Folder';
import type {PackageNode} from './graph';

/**
 * Whether two nodes ask the same of a folder. The nodes of one version only differ in that where a
 * dependency is also a peer: it's a peer if the parent has it, and a dependency of its own otherwise.
 */
function areAlike(a: PackageNode, b: PackageNode | undefined, compared: Map<PackageNode, Set<PackageNode>>): boolean {
  if (a === b || (b && compared.get(a)?.has(b)))
    return true;
  if (a.version !== b?.version || a.peers.size !== b.peers.size || [...a.peers].some(name => !b.peers.has(name)))
    return false;

  miscUtils.getSetWithDefault(compared, a).add(b);
  return [...a.dependencies].every(([name, dependency]) => areAlike(dependency, b.dependencies.get(name), compared));
}

/** Whether a folder that is laid out for one node of a version is bound to be right for another too. */
export function canStandIn(folder: PackageFolder, node: PackageNode): boolean {
  const {dependent} = folder;
  if (dependent === node)
    return true;

  if ([...node.peers].some(name => !dependent.peers.has(name)))
    return false;

  const compared = new Map();

  return [...node.dependencies].every(([name, dependency]) => {
    if (!dependent.peers.has(name))
      return areAlike(dependency, dependent.dependencies.get(name), compared);

    // The folder takes as a peer what the node has as its own. It will do if that is the very same package.
    const found = folder.parent.resolve(name);
    return found?.dependent === dependency && !found.provider && dependency.peers.size === 0;
  });
}
