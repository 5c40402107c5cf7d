import {
  type Descriptor, type Ident, type IdentHash, type Locator, type LocatorHash, miscUtils, type Package, type Project, structUtils,
} from '@yarnpkg/core';

import type {PeerMeta} from '../manifest/spellings';
import {getWrittenRange} from '../ranges/writtenRange';

/** What a package in the tree has for a peer. Its range and `optional` are as lax as the rules make them. */
export interface RuledMeta extends PeerMeta {
  /** What they were before. */
  declared?: {range: string, optional: boolean};
  /** The versions that the rules accept, whatever the declared range stands for. */
  allowed?: Array<string>;
}

/** One package's wish for a peer. */
export interface PeerRequest {
  requester: Package;
  /** The request of the requester's parent, through which the peer comes. */
  via: PeerRequest | null;
  range: string;
  /** Whether Yarn sees `*` in place of the range, and so won't warn of a copy that doesn't satisfy it. */
  isHidden: boolean;
  meta: RuledMeta;
}

/** A package that has to provide a peer, and all that it owes it to. */
export interface PeerRequirement {
  provider: Package;
  ident: Ident;
  found: Package | null;
  requests: Array<PeerRequest>;
}

/** The same for all the instances that Yarn makes of a package with peers. */
export function getOriginalHash(locator: Locator): LocatorHash {
  return structUtils.ensureDevirtualizedLocator(locator).locatorHash;
}

export function getDeclared({range, meta}: PeerRequest): {range: string, optional: boolean} {
  return meta.declared ?? {range, optional: meta.optional === true};
}

function makeRequest(requester: Package, peer: Descriptor, via: PeerRequest | null): PeerRequest {
  const range = getWrittenRange(peer);
  const meta = requester.peerDependenciesMeta.get(structUtils.stringifyIdent(peer)) ?? {};

  return {requester, via, range, isHidden: range !== peer.range, meta};
}

/** Whether a package gets a name from its parent. Only virtual instances do: a workspace on its own has no parent. */
export function receives(pkg: Package, {identHash}: Ident): boolean {
  return pkg.peerDependencies.has(identHash) && structUtils.isVirtualLocator(pkg);
}

/** Who asks whom for which peer, in a resolved project. Yarn's own record of that differs from version to version. */
export class PeerTree {
  /** Every instance. Its first parent is on a shortest path from a workspace. */
  readonly parents = new Map<Package, Array<Package>>();
  readonly requirements: Array<PeerRequirement>;

  private readonly children = new Map<Package, Array<Package>>();

  constructor(readonly project: Project) {
    for (const workspace of project.workspaces)
      this.parents.set(workspace.anchoredPackage, []);

    // A map's iterator also visits what is added along the way.
    for (const parent of this.parents.keys()) {
      const ownDependencies = [...parent.dependencies.values()].filter(descriptor => !receives(parent, descriptor));
      const children = ownDependencies.flatMap(descriptor => this.getDependency(parent, descriptor) ?? []);

      this.children.set(parent, children);

      for (const child of children)
        miscUtils.getArrayWithDefault(this.parents, child).push(parent);
    }

    this.requirements = [...this.parents.keys()].flatMap(provider => this.listRequirements(provider));
  }

  getDependency({dependencies}: Package, {identHash}: Ident): Package | null {
    const {storedPackages, storedResolutions} = this.project;

    const descriptor = dependencies.get(identHash);
    return (descriptor && storedPackages.get(storedResolutions.get(descriptor.descriptorHash)!)) ?? null;
  }

  /** From the nearest workspace down to the requester. */
  getChain({provider}: PeerRequirement, request: PeerRequest): Array<Package> {
    const chain = [provider];

    while (this.project.tryWorkspaceByLocator(chain[0]) === null)
      chain.unshift(this.parents.get(chain[0])![0]);

    const below = [];
    for (let link: PeerRequest | null = request; link !== null && link.requester !== provider; link = link.via)
      below.unshift(link.requester);

    return [...chain, ...below];
  }

  private listRequirements(provider: Package): Array<PeerRequirement> {
    const requirements = new Map<IdentHash, PeerRequirement>();

    const add = (requester: Package, peer: Descriptor): void => {
      const create = (): PeerRequirement => ({provider, ident: peer, found: this.getDependency(requester, peer), requests: []});
      miscUtils.getFactoryWithDefault(requirements, peer.identHash, create).requests.push(makeRequest(requester, peer, null));
    };

    // A workspace on its own has no parent, so it has to provide its own peers. Those that it lists as dependencies are provided.
    if (!structUtils.isVirtualLocator(provider) && provider.peerDependencies.size > 0) {
      const listed = this.project.originalPackages.get(provider.locatorHash)!;

      for (const peer of provider.peerDependencies.values()) {
        const isWrittenOrLent = listed.peerDependencies.has(peer.identHash) || provider.dependencies.has(peer.identHash);
        if (isWrittenOrLent && !listed.dependencies.has(peer.identHash))
          add(provider, peer);
      }
    }

    for (const child of this.children.get(provider)!)
      for (const peer of child.peerDependencies.values())
        if (!receives(provider, peer))
          add(child, peer);

    for (const requirement of requirements.values())
      this.addPassedOn(requirement);

    return [...requirements.values()];
  }

  private addPassedOn({provider, ident, requests}: PeerRequirement): void {
    const seen = new Set(requests.map(({requester}) => requester));

    for (const request of requests) {
      for (const child of request.requester === provider ? [] : this.children.get(request.requester)!) {
        const peer = child.peerDependencies.get(ident.identHash);

        if (peer && !seen.has(child)) {
          seen.add(child);
          requests.push(makeRequest(child, peer, request));
        }
      }
    }
  }
}
