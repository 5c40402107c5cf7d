import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {type Descriptor, type Ident, type IdentHash, type LocatorHash, miscUtils, type Package, structUtils} from '@yarnpkg/core';

import type {PeerMeta} from '../manifest/spellings';
import {isGlob, matchesPackageGlob} from '../packageGlob';
import {getWrittenRange} from '../ranges/writtenRange';

import {getOriginalHash, type PeerRequirement, type PeerTree} from './PeerTree';

interface Peer {
  descriptor: Descriptor;
  meta: PeerMeta;
}

/** Adds an optional peer to a package in the tree, unless it has one of that name. */
export function addOptionalPeer(pkg: Package, descriptor: Descriptor, meta: PeerMeta = {}): void {
  if (!pkg.peerDependencies.has(descriptor.identHash)) {
    pkg.peerDependencies.set(descriptor.identHash, descriptor);
    pkg.peerDependenciesMeta.set(structUtils.stringifyIdent(descriptor), {...meta, optional: true});
  }
}

/**
 * The peers that packages get because of where they are in the tree. All instances of a package have the
 * same peers, so these are optional: each instance then receives those that its own parent has.
 */
export class AddedPeers {
  private readonly globs = new Map<LocatorHash, {patterns: Array<Peer>, taken: Set<IdentHash>}>();
  private readonly added = new Map<LocatorHash, Map<IdentHash, Peer>>();

  get hasGlobs(): boolean {
    return this.globs.size > 0;
  }

  /**
   * Replaces a package's globs with the peers that have been found for it so far.
   *
   * @param ownDependencies These stay dependencies, even if a glob matches them.
   */
  apply(pkg: Package, ownDependencies: Map<IdentHash, Descriptor>): void {
    const patterns = [...pkg.peerDependencies.values()].filter(isGlob).map(descriptor => {
      const name = structUtils.stringifyIdent(descriptor);
      const {strict}: PeerMeta = pkg.peerDependenciesMeta.get(name) ?? {};

      pkg.peerDependencies.delete(descriptor.identHash);
      pkg.peerDependenciesMeta.delete(name);

      return {descriptor, meta: {strict}};
    });

    if (patterns.length > 0) {
      const taken = new Set([pkg.identHash, ...ownDependencies.keys(), ...pkg.peerDependencies.keys()]);
      this.globs.set(pkg.locatorHash, {patterns, taken});
    }

    const added = this.added.get(pkg.locatorHash);
    if (added === undefined)
      return;

    for (const {descriptor, meta} of miscUtils.sortMap(added.values(), peer => structUtils.stringifyIdent(peer.descriptor)))
      addOptionalPeer(pkg, descriptor, meta);
  }

  /** Turns each dependency of a parent that matches a glob into a peer. Returns whether any is new. */
  expandGlobs(tree: PeerTree): boolean {
    let hasGrown = false;

    for (const [pkg, parents] of this.hasGlobs ? tree.parents : []) {
      const globs = this.globs.get(getOriginalHash(pkg));
      if (!globs)
        continue;

      for (const candidate of parents.flatMap(({dependencies}) => [...dependencies.values()])) {
        const name = structUtils.stringifyIdent(candidate);
        const match = globs.patterns.find(({descriptor}) => matchesPackageGlob(name, structUtils.stringifyIdent(descriptor)));

        if (match && !globs.taken.has(candidate.identHash))
          hasGrown = this.add(pkg, candidate, getWrittenRange(match.descriptor), match.meta) || hasGrown;
      }
    }

    return hasGrown;
  }

  /**
   * Yarn only takes a peer from the parent; pnpm and npm take it from the nearest ancestor that has it. This
   * makes the packages in between pass it on, up to a workspace. Returns whether any of them is new.
   */
  relay(tree: PeerTree, {provider, ident}: PeerRequirement): boolean {
    const lacks = (pkg: Package): boolean => {
      const isWorkspace = tree.project.tryWorkspaceByLocator(pkg) !== null;
      return !isWorkspace && pkg.identHash !== ident.identHash && tree.getDependency(pkg, ident) === null;
    };

    const between = [...reachableFrom([provider], pkg => lacks(pkg) ? tree.parents.get(pkg)! : [])].filter(lacks);
    return between.filter(pkg => this.add(pkg, ident, `*`, {})).length > 0;
  }

  private add(pkg: Package, ident: Ident, range: string, meta: PeerMeta): boolean {
    const peers = miscUtils.getMapWithDefault(this.added, getOriginalHash(pkg));
    if (peers.has(ident.identHash))
      return false;

    peers.set(ident.identHash, {descriptor: structUtils.makeDescriptor(ident, range), meta});
    return true;
  }
}
