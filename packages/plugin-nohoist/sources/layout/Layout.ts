import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {MessageName, miscUtils, ReportError} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import {getKeepKey, type Keeps} from '../patterns/Matcher';

import {type Folder, PackageFolder, SiteFolder} from './Folder';
import {type Dependent, getDeclaredDependencies, type Graph, type PackageNode, type Site} from './graph';
import {canStandIn} from './standIn';

/** A package that recurs this often among its own ancestors, each time with other peers, is linked all the same. */
const MAX_REPEATS = 3;

export interface Plan {
  graph: Graph;
  /** The children of each folder in the tree of Yarn's hoister. */
  stock: Map<PortablePath, Map<string, PackageNode>>;
  /** What no site may resolve from outside itself. */
  keeps: Map<Site, Keeps>;
  /** For a site that `nmHoistingLimits` confines, the folder that nothing may be hoisted out of. */
  borders: Map<Site, PortablePath>;
  /** Sites whose limit is `dependencies`: everything stays below the dependency that brings it. */
  sealed: Set<Site>;
  /** Versions to put in the root, whose places there were left by packages that are kept. */
  promotions: Map<string, PackageNode>;
  /** For each site, the peers to link to the copies of other sites. */
  peerLinks: Map<Site, Map<string, Site>>;
  /** The hoisted packages to replace with a link to the copy that a site keeps. */
  rootLinks: Map<string, Site>;
}

function provides({dependencies, peers}: Dependent, name: string): boolean {
  return dependencies.has(name) || peers.has(name);
}

/**
 * Places the packages from the top down. Each folder starts from what the patterns and Yarn's hoister
 * suggest for it, then nests whichever dependency it would otherwise resolve wrongly. Its ancestors are
 * final by then, so nothing that was right can become wrong: suggestions make the tree small and
 * familiar, but its validity doesn't rest on them. A folder that nothing resolves to is dropped.
 */
export class Layout {
  /** The folders in use, with the nodes that each stands for. */
  readonly used = new Map<PackageFolder, Set<PackageNode>>();

  readonly sites = new Map<Site, SiteFolder>();

  constructor(private readonly plan: Plan) {
    const queue: Array<[Folder, Dependent]> = [...plan.graph.sites.values()].map(site => [this.getSiteFolder(site), site]);

    const use = (folder: PackageFolder, node: PackageNode): void => {
      const nodes = miscUtils.getSetWithDefault(this.used, folder);
      if (nodes.has(node))
        return;

      nodes.add(node);

      if (folder.original)
        return use(folder.original, node);
      if (folder.provider)
        return;

      if (nodes.size === 1)
        this.fill(folder);

      queue.push([folder, node]);
    };

    for (const [folder, dependent] of queue)
      for (const [name, node] of dependent.dependencies)
        use(folder.resolve(name)!, node);

    // Nothing declares these, but Yarn lets every workspace be found by its name.
    for (const {children} of this.sites.values())
      for (const child of children.values())
        if (child.provider || child.dependent.site?.workspace)
          use(child, child.dependent);

    for (const [name, provider] of plan.rootLinks)
      this.replaceWithLink(this.sites.get(plan.graph.root)!.children.get(name)!, provider);
  }

  /** The copy that a link to another site's leads to. Any other folder is its own. */
  followLink(folder: PackageFolder): PackageFolder {
    return folder.provider ? this.followLink(this.sites.get(folder.provider)!.resolve(folder.name)!) : folder;
  }

  /** Whatever resolved to the folder still does, so nothing else has to move. */
  private replaceWithLink(folder: PackageFolder, provider: Site): void {
    for (const nested of reachableFrom(folder.children.values(), ({children}) => children.values()))
      this.used.delete(nested);

    folder.children.clear();
    folder.provider = provider;
  }

  private getSiteFolder(site: Site): SiteFolder {
    return miscUtils.getFactoryWithDefault(this.sites, site, () => {
      const {graph, stock} = this.plan;

      let parent: Site | undefined;
      for (let path = site.cwd; site !== graph.root && !parent;)
        parent = graph.sites.get(path = ppath.dirname(path));

      const folder = new SiteFolder(parent ? this.getSiteFolder(parent) : null, site);
      folder.stockChildren = stock.get(site.cwd) ?? folder.stockChildren;

      for (const [name, provider] of this.plan.peerLinks.get(site) ?? [])
        folder.children.set(name, Object.assign(new PackageFolder(folder, name, provider.dependencies.get(name)!), {provider}));

      this.fill(folder);
      return folder;
    });
  }

  private fill(folder: Folder): void {
    const {children, dependent: {dependencies}} = folder;

    if (folder instanceof PackageFolder && folder.dependent.kind === `portal`)
      return this.checkPortal(folder);

    for (const [name, node] of this.suggest(folder)) {
      const own = dependencies.get(name) ?? node;
      if (this.isVacant(folder, name) && own.version === node.version)
        this.place(folder, name, own);
    }

    // Each new child may hide a peer that another dependency was to share with this folder.
    for (let size = -1; size !== children.size;) {
      size = children.size;

      for (const [name, node] of dependencies)
        if (!children.has(name) && !this.resolvesWell(folder, name, node))
          this.place(folder, name, node);

      if (size === children.size)
        this.hoistFromChildren(folder);
    }

    this.closeCycles(folder);
  }

  /** The best claim to a name comes first. */
  private* suggest(folder: Folder): Iterable<[string, PackageNode]> {
    const {graph, keeps, sealed, promotions} = this.plan;

    if (folder.dependent === graph.root)
      yield* promotions;

    if (folder instanceof SiteFolder && !sealed.has(folder.site)) {
      // Of two versions that match, the one that the hoister put within sight is the more widely used.
      const rank = (name: string, node: PackageNode): number => Number(this.findInStock(folder, name)?.version !== node.version);

      for (const {name, node} of miscUtils.sortMap(keeps.get(folder.site)?.values() ?? [], keep => `${Number(keep.leadsTo !== null)}${rank(keep.name, keep.node)}`))
        yield [name, node];
    }

    for (const [name, node] of folder.stockChildren)
      if (this.staysAsInStock(folder, name))
        yield [name, node];
  }

  private findInStock(folder: Folder | null, name: string): PackageNode | undefined {
    return folder?.stockChildren.get(name) ?? (folder?.parent ? this.findInStock(folder.parent, name) : undefined);
  }

  /** A package that now has a place higher up is only nested again if it has to be. */
  private staysAsInStock(folder: Folder, name: string): boolean {
    const node = folder.stockChildren.get(name);
    if (!node)
      return false;

    const isPromoted = this.plan.promotions.get(name)?.version === node.version && !this.plan.borders.has(folder.site);
    return this.plan.sealed.has(folder.site) || !(isPromoted || this.isKept(folder, name, node));
  }

  private isKept({site}: Folder, name: string, node: PackageNode): boolean {
    return this.plan.keeps.get(site)?.has(getKeepKey(name, node)) ?? false;
  }

  private isVacant(folder: Folder, name: string): boolean {
    return !folder.children.has(name) && !folder.dependent.peers.has(name) && !(folder instanceof PackageFolder && folder.name === name);
  }

  private place(parent: Folder, name: string, node: PackageNode): void {
    const folder = new PackageFolder(parent, name, node);
    parent.children.set(name, folder);

    if (folder.isStock)
      folder.stockChildren = this.plan.stock.get(folder.location) ?? folder.stockChildren;
  }

  private findRepeats(folder: Folder, node: PackageNode): Array<PackageFolder> {
    const repeats = [];
    for (let current = folder; current instanceof PackageFolder; current = current.parent)
      if (current.dependent.version === node.version && canStandIn(current, node))
        repeats.push(current);

    return repeats;
  }

  /**
   * `a@1 → b@1 → a@2 → b@2 → a@1` has no finite tree of copies. As with npm, a package that would be
   * nested inside itself becomes a link. So does the real name of an alias, where a peer asks for it.
   */
  private closeCycles(folder: Folder): void {
    const candidates = [...folder.children.values()].filter(({isStock}) => !isStock);

    // A new link may give another candidate the peer that it lacked.
    for (let isChanged = true; isChanged;) {
      isChanged = false;

      for (const child of candidates.filter(({original}) => original === null)) {
        const repeats = this.findRepeats(folder, child.dependent);
        const fitting = child.dependent === folder.dependent ? repeats.at(0) : repeats.find(repeat => this.sharesPeers(folder, repeat, child.dependent));

        child.original = fitting ?? repeats.filter(({isStock}) => !isStock).at(MAX_REPEATS - 1) ?? null;
        isChanged ||= child.original !== null;
      }
    }
  }

  private sharesPeers(user: Folder, copy: PackageFolder, {peers}: PackageNode): boolean {
    return [...peers].every(name => !provides(user.dependent, name) || copy.parent.resolve(name)?.identity === user.resolve(name)?.identity);
  }

  /** Whether the name gives the folder the right version, from the right site, with the folder's own peers. */
  private resolvesWell(user: Folder, name: string, node: PackageNode): boolean {
    const found = user.resolve(name);
    if (!found || found.provider || found.dependent.version !== node.version)
      return false;

    const border = this.isKept(user, name, node) ? user.site.cwd : this.plan.borders.get(user.site);
    if (border !== undefined && !found.location.startsWith(`${border}/`))
      return false;

    const copy = found.original ?? found;
    if (node === user.dependent)
      return copy === user;

    return this.sharesPeers(user, copy, node) && canStandIn(copy, node) && (node.kind !== `portal` || this.findMissing(copy) === undefined);
  }

  /** Gives the children one copy of what each would otherwise nest for itself. */
  private hoistFromChildren(folder: Folder): void {
    const inUse = new Set(folder.dependent.dependencies.keys());

    // A map's iterator also visits what is added along the way.
    for (const child of folder.children.values()) {
      if (child.provider || this.findRepeats(folder, child.dependent).length > 0)
        continue;

      for (const [name, node] of child.dependent.dependencies) {
        if (node === child.dependent || inUse.has(name) || !this.isVacant(folder, name) || this.staysAsInStock(child, name))
          continue;

        if (this.resolvesWell(child, name, node))
          inUse.add(name);
        else if (this.canHoist(child, name, node))
          this.place(folder, name, node);
      }
    }
  }

  private canHoist({parent, dependent}: PackageFolder, name: string, node: PackageNode): boolean {
    const isOtherVersion = (key: string, wanted: PackageNode | undefined): boolean => {
      const found = parent.resolve(key);
      return found !== undefined && wanted !== undefined && found.dependent.version !== wanted.version;
    };

    // Hiding a version from a whole workspace would cost more copies than it saves.
    if (parent instanceof SiteFolder && (isOtherVersion(name, node) || this.plan.sealed.has(parent.site)))
      return false;

    return ![...node.peers].some(peer => isOtherVersion(peer, dependent.dependencies.get(peer))) && this.findRepeats(parent, node).length === 0;
  }

  private findMissing(portal: PackageFolder): PackageNode | undefined {
    return getDeclaredDependencies(portal.dependent).find(([name, {version}]) => portal.resolve(name)?.dependent.version !== version)?.[1];
  }

  private checkPortal(portal: PackageFolder): void {
    const missing = this.findMissing(portal);
    if (missing)
      throw new ReportError(MessageName.NM_CANT_INSTALL_EXTERNAL_SOFT_LINK, `The portal ${portal.name} can't be kept in ${portal.site.name}, where its dependency ${missing.version} conflicts with another version. Narrow the nohoist patterns, or use one version.`);
  }
}
