import {type Descriptor, type IdentHash, type LocatorHash, miscUtils, type Package, type Project, structUtils} from '@yarnpkg/core';

import {addPeerMeta} from '../manifest/dialect';
import {getEntries, readFlags} from '../manifest/spellings';
import {getDeclared, getOriginalHash, type PeerRequest, type PeerTree} from '../resolution/PeerTree';
import {usesPeerFeatures} from '../usesPeerFeatures';

import {getWrittenRange, isMarked, isPeerRange, markPeer} from './writtenRange';

type Peers = Pick<Package, `peerDependencies` | `peerDependenciesMeta`>;

export interface LockedRangesOptions {
  /** Gives the peers that a package declares, with the fields of its package.json. Null leaves every package unread. */
  readPeers: ((pkg: Package) => Promise<Peers & {raw?: Record<string, unknown>}>) | null;
  /** Whether new packages may come of this. It then has to stop if it can't tell which one a missing peer stands for. */
  mayInstall: boolean;
}

/** An optional peer that is missing is neither checked nor installed, whatever its range. */
function isUnused(request: PeerRequest, found: Package | null): boolean {
  return found === null && getDeclared(request).optional && request.meta.autoInstall !== true;
}

/**
 * A `*` in yarn.lock may be what a package declares, or what Yarn has made of an alias or a URL. Only the package itself
 * can tell. This asks it, and has the lockfile hold the answer for the commands that have no packages at hand.
 */
export class LockedRanges {
  /** The packages that couldn't be read. */
  readonly unread = new Set<Package>();

  private readonly asked = new Set<LocatorHash>();
  private readonly recovered = new Map<LocatorHash, Peers>();

  constructor(private readonly project: Project, private readonly options: LockedRangesOptions) {}

  /** A package as its lockfile entry would be, had Yarn replaced none of its ranges. */
  correct(original: Package): Package {
    return this.recovered.has(original.locatorHash) ? {...original, ...this.recovered.get(original.locatorHash)} : original;
  }

  /** Reads the packages whose `*` makes a difference to the tree. Returns whether one of them meant something else. */
  async recover(tree: PeerTree): Promise<boolean> {
    const {readPeers, mayInstall} = this.options;

    const doubtful = new Set<Package>();
    const lacking = new Set<Package>();

    for (const {ident, found, requests} of readPeers === null ? [] : tree.requirements) {
      for (const request of requests) {
        const original = isUnused(request, found) ? null : this.findDoubtful(request.requester, ident.identHash);

        // A package for some platforms isn't in every cache, so it's only read if something may be installed for it.
        if (original === null || (found !== null && original.conditions))
          continue;

        doubtful.add(original);
        if (found === null)
          lacking.add(original);
      }
    }

    const known = this.recovered.size;
    await miscUtils.allSettledSafe([...doubtful].map(pkg => this.read(pkg, {isRequired: mayInstall && lacking.has(pkg)})));

    return this.recovered.size > known;
  }

  /**
   * Decides what the entries of the resolved project hold: the written ranges, or `*` where the plugin isn't used.
   *
   * @param frozen The entries of a lockfile that mustn't change. Each then keeps the form that it has.
   */
  record(frozen: Project[`originalPackages`] | null): void {
    const {project} = this;

    for (const original of project.originalPackages.values()) {
      const pkg = this.correct(original);

      const marked = [...pkg.peerDependencies.values()].filter(isMarked);
      if (marked.length === 0)
        continue;

      const peerDependencies = new Map(pkg.peerDependencies);

      for (const peer of marked) {
        const written = getWrittenRange(peer);
        const lockedPeer = frozen?.get(pkg.locatorHash)?.peerDependencies.get(peer.identHash);

        peerDependencies.set(peer.identHash, markPeer(peer, {written, shown: this.keepsText(pkg, lockedPeer) ? written : `*`}));
      }

      project.originalPackages.set(pkg.locatorHash, {...frozen === null ? pkg : original, peerDependencies});
    }
  }

  /** @param frozenPeer The same peer in a lockfile that mustn't change, if there is one. */
  private keepsText(pkg: Package, frozenPeer: Descriptor | undefined): boolean {
    const isInUse = usesPeerFeatures(this.project);
    if (frozenPeer === undefined)
      return isInUse;

    // Stock Yarn locks the text of `yarn add -P x@latest` too, and replaces it at the next install.
    const isStock = !isInUse && this.project.tryWorkspaceByLocator(pkg) !== null;
    return getWrittenRange(frozenPeer) !== `*` && !isStock;
  }

  private findDoubtful(requester: Package, identHash: IdentHash): Package | null {
    const peer = requester.peerDependencies.get(identHash);
    if (peer === undefined || isMarked(peer))
      return null;

    // The instance's own range may have been widened by a rule, or added by this plugin.
    const original = this.project.originalPackages.get(getOriginalHash(requester))!;
    const isLockedAsAny = original.peerDependencies.get(identHash)?.range === `*`;

    if (!isLockedAsAny || this.asked.has(original.locatorHash))
      return null;

    return this.project.tryWorkspaceByLocator(original) === null ? original : null;
  }

  private async read(original: Package, {isRequired}: {isRequired: boolean}): Promise<void> {
    this.asked.add(original.locatorHash);

    const declared = await this.options.readPeers!(original).catch(error => isRequired ? Promise.reject(error) : null);
    if (declared === null) {
      this.unread.add(original);
      return;
    }

    const {peerDependencies, peerDependenciesMeta} = structUtils.copyPackage(original);
    const writtenRanges = new Map(getEntries(declared.raw?.peerDependencies));
    const flags = readFlags(declared.raw ?? {});

    for (const peer of declared.peerDependencies.values()) {
      const name = structUtils.stringifyIdent(peer);

      // Without this plugin, Yarn replaces a range with a prefix too.
      const hadPrefix = flags.has(name) && !isPeerRange(`${writtenRanges.get(name)}`);
      if (peerDependencies.get(peer.identHash)?.range !== `*` || !(isMarked(peer) || hadPrefix))
        continue;

      peerDependencies.set(peer.identHash, markPeer(peer, {written: getWrittenRange(peer), shown: peer.range}));
      addPeerMeta({peerDependenciesMeta}, hadPrefix ? [[name, flags.get(name)!]] : []);

      this.recovered.set(original.locatorHash, {peerDependencies, peerDependenciesMeta});
    }
  }
}
