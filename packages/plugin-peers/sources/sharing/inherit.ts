import type {Configuration, Manifest, Package} from '@yarnpkg/core';

import {isImplicit} from '../manifest/implicit';

export type Dependencies = Package[`dependencies`];

type MergedLists = Pick<Package, `dependencies` | `peerDependencies` | `dependenciesMeta` | `peerDependenciesMeta`>;

/** What Yarn installs for a manifest. */
export function getHardDependencies(manifest: Manifest | null): Dependencies {
  return new Map(manifest && [...manifest.dependencies, ...manifest.devDependencies].filter(([, descriptor]) => !isImplicit(descriptor)));
}

/** The lists of a workspace's package, with what it inherits. */
export function getMergedLists(configuration: Configuration, own: Manifest, inherited: Manifest | null): MergedLists {
  return {
    dependencies: configuration.normalizeDependencyMap(new Map([...getHardDependencies(inherited), ...getHardDependencies(own)])),
    peerDependencies: new Map([...inherited?.peerDependencies ?? [], ...own.peerDependencies]),
    dependenciesMeta: new Map([...inherited?.dependenciesMeta ?? [], ...own.dependenciesMeta]),
    peerDependenciesMeta: new Map([...inherited?.peerDependenciesMeta ?? [], ...own.peerDependenciesMeta]),
  };
}
