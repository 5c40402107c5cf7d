import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import {miscUtils, type Package, structUtils} from '@yarnpkg/core';

import {getKeepKey} from '../patterns/Matcher';

import type {PackageFolder} from './Folder';
import {type Dependent, declares, getDeclaredDependencies, isSite, type PackageNode, type Site} from './graph';
import type {LayoutPlan, NohoistLayout} from './NohoistLayout';
import {canStandIn} from './standIn';

/** Apps that have one copy of a package, and load another through the workspaces that have it as a peer. */
export interface Split {
  name: string;
  /** The copy that the shared workspaces load. */
  loaded: PackageFolder;
  shared: Set<Site>;
  /** The dependents that have another copy, with that copy. */
  apps: Map<Site, PackageFolder>;
  /** The dependents that have the same. */
  owners: Set<Site>;
}

function hasDependency({dependencies}: Package, name: string): boolean {
  return dependencies.has(structUtils.parseIdent(name).identHash);
}

/**
 * Node resolves a workspace's peer from the workspace's real folder, whoever loads it. So the workspace only shares
 * the copy of a dependent if that is hoisted above both, or if one of them has a link to the other's. This finds the
 * links that give every dependent a single copy, and the dependents for which no link can.
 */
export class SharedPeers {
  private readonly getDependents: (site: Site) => Array<Site>;

  private readonly peerLinks: LayoutPlan[`peerLinks`] = new Map();
  private readonly rootLinks: LayoutPlan[`rootLinks`] = new Map();

  constructor(private readonly plan: LayoutPlan, private readonly layout: NohoistLayout) {
    const getLinkedSites = (site: Site): Array<Site> => getDeclaredDependencies(site).flatMap(([, node]) => node.site ?? []);
    this.getDependents = invertEdges(plan.graph.sites.values(), getLinkedSites);
  }

  /** Finds the links for the next layout. The order matters, since each kind of link is chosen as if the earlier ones were there. */
  findLinks(): Pick<LayoutPlan, `peerLinks` | `rootLinks`> {
    const sitesByPeer = this.groupByPeer();

    // A package that has a peer can only be linked after that peer has been, so this repeats until no link is added.
    for (let count = -1; count !== this.rootLinks.size;) {
      count = this.rootLinks.size;

      for (const [name, sites] of sitesByPeer)
        for (const site of sites)
          this.linkHoistedCopy(site, name);
    }

    for (const [name, sites] of sitesByPeer) {
      for (const site of sites.filter(site => site.devPeers.has(name) && declares(site, name)))
        this.linkDevCopy(site, name);

      for (const site of sites.filter(site => site.peers.has(name)))
        this.linkPeer(site, name);
    }

    return {peerLinks: this.peerLinks, rootLinks: this.rootLinks};
  }

  /** Finds the apps that still load two copies. Those that no pattern has caused are left out, as stock Yarn has them too. */
  findSplits(): Array<Split> {
    const splits = new Map<PackageFolder, Split>();

    for (const [name, sites] of this.groupByPeer()) {
      // Yarn makes the types of each peer a peer too, but nothing loads those.
      for (const site of name.startsWith(`@types/`) ? [] : sites) {
        const loaded = this.findCopy(site, name);
        if (loaded === undefined)
          continue;

        const copies = this.findApps(site, name).map(app => [app, this.findCopy(app, name)!] as const);
        const others = copies.filter(([, copy]) => copy.identity !== loaded.identity);

        if (!others.some(([app]) => this.isArranged(app, name) || this.isArranged(site, name)))
          continue;

        const split: Split = splits.get(loaded) ?? {name, loaded, shared: new Set(), apps: new Map(), owners: new Set()};

        splits.set(loaded, split);
        split.shared.add(site);

        for (const [app, copy] of copies) {
          if (copy.identity === loaded.identity)
            split.owners.add(app);
          else
            split.apps.set(app, copy);
        }
      }
    }

    return [...splits.values()];
  }

  /** The sites that have each name as a peer. */
  private groupByPeer(): Map<string, Array<Site>> {
    const sitesByPeer = new Map<string, Array<Site>>();

    for (const site of this.plan.graph.sites.values())
      for (const name of site.declaredPeers)
        miscUtils.getArrayWithDefault(sitesByPeer, name).push(site);

    return sitesByPeer;
  }

  /** The sites that load a site and choose the peer for themselves, nearest first. Those in between only pass it on. */
  private findApps(site: Site, name: string): Array<Site> {
    const choosesIt = (current: Site): boolean => current !== site && declares(current, name) && !current.devPeers.has(name);
    return [...reachableFrom([site], current => choosesIt(current) ? [] : this.getDependents(current))].filter(choosesIt);
  }

  /** If one of a site's apps keeps its copy and the others use the hoisted one, the kept copy can serve them all. */
  private linkHoistedCopy(site: Site, name: string): void {
    const hoisted = this.layout.sites.get(this.plan.graph.root)!.children.get(name);
    if (hoisted === undefined || hoisted.dependent.kind !== `copy` || this.rootLinks.has(name))
      return;

    const apps = this.findApps(site, name);
    const keepers = apps.filter(app => this.findCopy(app, name) !== hoisted);

    if (keepers.length !== 1 || apps.length === 1 || !this.isKept(keepers[0], name))
      return;

    const kept = this.findCopy(keepers[0], name)!;

    const hasSamePeer = (peer: string): boolean => {
      return this.follow(hoisted.resolve(peer))?.identity === this.follow(kept.resolve(peer))?.identity;
    };

    const canServe = (node: PackageNode): boolean => {
      const providedPeers = [...node.peers].filter(peer => hasDependency(node.pkg, peer));
      return node.version === kept.dependent.version && canStandIn(kept, node) && providedPeers.every(hasSamePeer);
    };

    if ([...this.layout.used.get(hoisted)!].every(canServe))
      this.rootLinks.set(name, keepers[0]);
  }

  /** A library that has its peer as a devDependency too would load its own copy. If all its apps use one other, it's linked to that. */
  private linkDevCopy(site: Site, name: string): void {
    const apps = this.findApps(site, name);
    const identities = new Set(apps.map(app => this.findCopy(app, name)!.identity));

    if (identities.size !== 1 || identities.has(this.findCopy(site, name)!.identity))
      return;

    const [app] = apps;
    if ((this.isKept(app, name) || this.isKept(site, name)) && this.canUseCopyOf(site, app, name))
      this.link(site, name, app);
  }

  /** A site that only has a package as a peer may find a copy that none of its dependents uses. It then gets a link to one's copy. */
  private linkPeer(site: Site, name: string): void {
    const dependents = reachableFrom([site], current => current.peers.has(name) ? this.getDependents(current) : []);
    const declarers = [...dependents].filter(dependent => declares(dependent, name));

    const providers = declarers.length > 0 ? declarers : this.findApps(site, name);
    const found = this.findCopy(site, name)?.identity;

    if (providers.length === 0 || providers.some(provider => this.findCopy(provider, name)!.identity === found))
      return;

    const provider = providers.find(({devPeers}) => !devPeers.has(name)) ?? providers[0];
    this.link(site, name, this.getProvider(provider, name));
  }

  /** Whether a site that depends on a package would work the same with another's copy in place of the one that it has. */
  private canUseCopyOf(site: Site, provider: Site, name: string): boolean {
    const own = this.findCopy(site, name)!.dependent;
    const copy = this.findCopy(provider, name)!;

    if (site === this.plan.graph.root || own.kind !== `copy` || own.version !== copy.dependent.version)
      return false;

    // The package's own peers must be the same copies. Where the site has one as a peer too, the same version is enough,
    // because that peer gets a link or a warning of its own.
    const hasSamePeer = (peer: string): boolean => {
      const [ours, theirs] = [this.findCopy(site, peer), this.follow(copy.resolve(peer))];

      return site.declaredPeers.has(peer)
        ? ours?.dependent.version === theirs?.dependent.version
        : ours?.identity === theirs?.identity;
    };

    const peers = [...own.peers].filter(peer => declares(site, peer) && !peer.startsWith(`@types/`));
    return peers.every(hasSamePeer) && !this.isSharedBelow(site, name);
  }

  /** Whether something that the site loads depends on the package too. That would be left with the old copy. */
  private isSharedBelow(site: Site, name: string): boolean {
    const below = reachableFrom<Dependent>([site], current => {
      return getDeclaredDependencies(current).flatMap(([key, node]) => key === name ? [] : node.site ?? node);
    });

    return [...below].some(current => current !== site && declares(current, name) && !(isSite(current) && current.devPeers.has(name)));
  }

  private isKept(site: Site, name: string): boolean {
    const node = site.dependencies.get(name);
    return node !== undefined && this.plan.keeps.get(site)?.has(getKeepKey(name, node)) === true;
  }

  /** Whether the site finds another copy than Yarn's hoister would have given it, or one that a pattern holds in place. */
  private isArranged(site: Site, name: string): boolean {
    return this.isKept(site, name) || !this.layout.sites.get(site)!.resolve(name)!.isStock;
  }

  private link(site: Site, name: string, provider: Site): void {
    miscUtils.getMapWithDefault(this.peerLinks, site).set(name, provider);
  }

  /** The site whose own copy another will use. */
  private getProvider(site: Site, name: string): Site {
    return this.peerLinks.get(site)?.get(name) ?? site;
  }

  /** The folder that Node would load, once the links that have been found so far are there. */
  private findCopy(site: Site, name: string): PackageFolder | undefined {
    return this.follow(this.layout.sites.get(this.getProvider(site, name))!.resolve(name));
  }

  private follow(folder: PackageFolder | undefined): PackageFolder | undefined {
    const keeper = folder?.parent.dependent === this.plan.graph.root ? this.rootLinks.get(folder.name) : undefined;
    return keeper ? this.findCopy(keeper, folder!.name) : folder && this.layout.followLink(folder);
  }
}
