import {
  type Descriptor, type Ident, type Locator, MessageName, miscUtils, type Package, type ResolveOptions, structUtils, type Workspace,
} from '@yarnpkg/core';
import semver from 'semver';

import {hasWishedVersion, meetsWish} from '../ranges/meetsWish';

import {type Ask, findSupply, type Supply} from './demands';
import type {PeerTree} from './PeerTree';

/** A dependency as a workspace has it or would have it. Its paths and `resolutions` depend on which. */
export interface Loan {
  lender: Workspace;
  descriptor: Descriptor;
}

/** A copy that could be installed for a peer. */
export interface Offer extends Loan {
  /** Null for a tag, URL or path that Yarn has yet to resolve. */
  pkg: Package | null;
}

export interface VersionSearch {
  locked: Array<Package>;
  /** Null keeps the search off the network. */
  resolveOptions: ResolveOptions | null;
  /** Whether the registry may be asked for a version that suits better than one that the project already has. */
  mayImprove: boolean;
}

type VersionSupply = Extract<Supply, {kind: `versions`}>;

function getRegistryVersion({reference}: Locator): string | null {
  return reference.startsWith(`npm:`) ? semver.valid(structUtils.parseRange(reference).selector) : null;
}

/** Any other failure, such as a network that is down, says nothing about which versions exist. */
function isNotFound(error: {reportCode?: MessageName, originalError?: {response?: {statusCode: number}}}): boolean {
  return error.reportCode === MessageName.REMOTE_NOT_FOUND || error.originalError?.response?.statusCode === 404;
}

/**
 * The copies of a peer that satisfy some ranges, best first. A new one comes last. A version from the registry is named
 * exactly: once it's in the lockfile, the same search finds it there.
 */
export class Offers {
  /** Those that the project already has. */
  readonly local: Array<Offer>;

  private readonly supply: Supply;
  private readonly resolved = new Map<string, Promise<Package>>();
  private readonly candidates = new Map<string, Promise<Array<Locator>>>();

  constructor(
    private readonly tree: PeerTree,
    private readonly search: VersionSearch,
    private readonly ident: Ident,
    private readonly asks: Array<Ask>,
  ) {
    this.supply = findSupply(tree.project, ident, asks);
    this.local = [...this.listWorkspacesCopies(), ...this.listOtherCopies()];
  }

  /**
   * The first that is accepted. The registry is only asked if there is no such local one.
   *
   * @param hasFallback Whether the project already has other copies to make do with.
   */
  async find(accepts: (offer: Offer) => boolean, {hasFallback}: {hasFallback: boolean}): Promise<Offer | null> {
    const local = this.local.find(accepts);
    if (local !== undefined)
      return local;

    if (!hasFallback)
      return await this.findInRegistry(accepts);

    // The install can do without a better version, so a registry that is down doesn't stop it.
    return this.search.mayImprove && this.haveOverlap() ? await this.findInRegistry(accepts).catch(() => null) : null;
  }

  fits(pkg: Package | null): pkg is Package {
    return pkg !== null && this.asks.every(({wish}) => meetsWish(this.tree.project, pkg, this.ident, wish));
  }

  private listWorkspacesCopies(): Array<Offer> {
    const {tree, tree: {project}, ident} = this;

    return project.workspaces.flatMap(lender => {
      const descriptor = project.originalPackages.get(lender.anchoredLocator.locatorHash)!.dependencies.get(ident.identHash);
      const pkg = descriptor ? tree.getDependency(lender.anchoredPackage, ident) : null;

      return descriptor && this.fits(pkg) ? [{lender, descriptor, pkg}] : [];
    });
  }

  private listOtherCopies(): Array<Offer> {
    const {supply, tree: {project}} = this;

    if (supply.kind === `none`)
      return [];
    if (supply.kind === `source`)
      return [{lender: supply.wish.base ?? project.topLevelWorkspace, descriptor: supply.wish.descriptor, pkg: null}];

    const locked = this.needsWorkspace() ? [] : this.sortFitting([...this.search.locked, ...project.originalPackages.values()], supply);
    return [...this.listWorkspaceOfThatName(supply), ...locked.map(pkg => this.offerVersion(pkg, supply))];
  }

  private listWorkspaceOfThatName({target}: VersionSupply): Array<Offer> {
    const {project} = this.tree;

    const isMeant = project.configuration.get(`enableTransparentWorkspaces`) || this.needsWorkspace();
    const workspace = isMeant ? project.tryWorkspaceByIdent(target) : null;

    if (workspace === null || !this.fits(workspace.anchoredPackage))
      return [];

    const range = target.identHash === this.ident.identHash ? `workspace:^` : workspace.anchoredLocator.reference;
    return [this.offer(range, workspace.anchoredPackage)];
  }

  private async findInRegistry(accepts: (offer: Offer) => boolean): Promise<Offer | null> {
    const {supply, search: {resolveOptions}} = this;
    if (supply.kind !== `versions` || resolveOptions === null || this.needsWorkspace())
      return null;

    const {resolver} = resolveOptions;

    // Yarn hides deprecated versions while a range has others, so each range may give different candidates.
    for (const range of this.listRanges()) {
      const candidates = await miscUtils.getFactoryWithDefault(this.candidates, range, () => {
        const descriptor = structUtils.makeDescriptor(supply.target, `npm:${range}`);
        return resolver.getCandidates(descriptor, {}, resolveOptions).catch(error => isNotFound(error) ? [] : Promise.reject(error));
      });

      for (const locator of this.sortFitting(candidates, supply)) {
        const resolve = (): Promise<Package> => resolver.resolve(locator, resolveOptions);
        const offer = this.offerVersion(await miscUtils.getFactoryWithDefault(this.resolved, locator.locatorHash, resolve), supply);

        if (accepts(offer))
          return offer;
      }
    }

    return null;
  }

  /** The registry's versions that satisfy every range, highest first. */
  private sortFitting<T extends Locator>(locators: Array<T>, {target}: VersionSupply): Array<T> {
    const fitting = locators.filter(locator => {
      const version = locator.identHash === target.identHash ? getRegistryVersion(locator) : null;
      return version !== null && this.asks.every(({wish}) => wish.kind === `version` && hasWishedVersion(version, wish));
    });

    return fitting.sort((a, b) => semver.rcompare(getRegistryVersion(a)!, getRegistryVersion(b)!));
  }

  private listRanges(): Array<string> {
    return [...new Set(this.asks.flatMap(({wish}) => wish.kind === `version` ? wish.range || `*` : []))];
  }

  private haveOverlap(): boolean {
    const ranges = this.listRanges();
    return ranges.every(first => ranges.every(second => semver.intersects(first, second)));
  }

  private needsWorkspace(): boolean {
    return this.asks.some(({wish}) => wish.kind === `version` && wish.needsWorkspace);
  }

  private offerVersion(pkg: Package, {prefix}: VersionSupply): Offer {
    return this.offer(`${prefix}${getRegistryVersion(pkg)}`, pkg);
  }

  private offer(range: string, pkg: Package): Offer {
    return {lender: this.tree.project.topLevelWorkspace, descriptor: structUtils.makeDescriptor(this.ident, range), pkg};
  }
}
