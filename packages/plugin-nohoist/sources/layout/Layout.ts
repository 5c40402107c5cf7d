import {MessageName, miscUtils, ReportError} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import {getKeepKey, type Keeps} from '../patterns/Matcher';

import {type Folder, PackageFolder, SiteFolder} from './Folder';
import type {Dependent, Graph, PackageNode, Site} from './graph';
import {canStandIn} from './standIn';

/** A package that recurs this often among its own ancestors is in a cycle that nesting won't end. */
const MAX_REPEATS = 2;

export interface Plan {
  graph: Graph;
  /** The children of each folder in the tree of Yarn's hoister. */
  stock: Map<PortablePath, Map<string, PackageNode>>;
  /** What no site may resolve from outside itself. */
  keeps: Map<Site, Keeps>;
  /** Sites out of which `nmHoistingLimits` lets nothing be hoisted. */
  limited: Set<Site>;
  /** Versions to put in the root, whose places there were left by packages that are kept. */
  promotions: Map<string, PackageNode>;
  /** For each site, the peers to link to the copies of other sites. */
  peerLinks: Map<Site, Map<string, Site>>;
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
      if (this.isVacant(folder, name) && own.version === node.version && this.findRepeats(folder, own).length < MAX_REPEATS)
        this.place(folder, name, own);
    }

    // Each new child may hide a peer that another dependency was to share with this folder.
    for (let size = -1; size !== children.size;) {
      size = children.size;

      for (const [name, node] of dependencies)
        if (!children.has(name) && !this.resolvesWell(folder, name, node))
          this.nest(folder, name, node);

      if (size === children.size)
        this.hoistFromChildren(folder);
    }
  }

  /** The best claim to a name comes first. */
  private* suggest(folder: Folder): Iterable<[string, PackageNode]> {
    const {graph, keeps, promotions} = this.plan;

    if (folder.dependent === graph.root)
      yield* promotions;

    if (folder instanceof SiteFolder) {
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

    const isPromoted = this.plan.promotions.get(name)?.version === node.version && !this.plan.limited.has(folder.site);
    return !isPromoted && !this.isKept(folder, name, node);
  }

  private isKept({site}: Folder, name: string, node: PackageNode): boolean {
    return this.plan.keeps.get(site)?.has(getKeepKey(name, node)) ?? false;
  }

  private isVacant(folder: Folder, name: string): boolean {
    return !folder.children.has(name) && !folder.dependent.peers.has(name) && !(folder instanceof PackageFolder && folder.name === name);
  }

  private place(parent: Folder, name: string, node: PackageNode): PackageFolder {
    const folder = new PackageFolder(parent, name, node);
    parent.children.set(name, folder);

    if (parent.stockChildren.get(name)?.version === node.version)
      folder.stockChildren = this.plan.stock.get(folder.location) ?? folder.stockChildren;

    return folder;
  }

  private findRepeats(folder: Folder, node: PackageNode): Array<PackageFolder> {
    const repeats = [];
    for (let current = folder; current instanceof PackageFolder; current = current.parent)
      if (current.dependent === node)
        repeats.push(current);

    return repeats;
  }

  /** `a@1 → b@1 → a@2 → b@2 → a@1` has no finite tree of copies. As npm does, a link closes the cycle. */
  private nest(folder: Folder, name: string, node: PackageNode): void {
    const repeats = this.findRepeats(folder, node);
    const child = this.place(folder, name, node);

    if (repeats.length >= MAX_REPEATS)
      child.original = repeats[0];
  }

  /** Whether the name gives the folder the right version, from the right site, with the folder's own peers. */
  private resolvesWell(user: Folder, name: string, node: PackageNode): boolean {
    const found = user.resolve(name);
    if (!found || found.provider || found.dependent.version !== node.version)
      return false;

    if (found.site !== user.site && this.isKept(user, name, node))
      return false;

    const copy = found.original ?? found;

    for (const peer of node.peers)
      if (provides(user.dependent, peer) && copy.parent.resolve(peer)?.identity !== user.resolve(peer)?.identity)
        return false;

    return canStandIn(copy, node) && (node.kind !== `portal` || this.findMissing(copy) === undefined);
  }

  /** Gives the children one copy of what each would otherwise nest for itself. */
  private hoistFromChildren(folder: Folder): void {
    const inUse = new Set(folder.dependent.dependencies.keys());

    // A map's iterator also visits what is added along the way.
    for (const child of folder.children.values()) {
      if (child.original || child.provider)
        continue;

      for (const [name, node] of child.dependent.dependencies) {
        if (inUse.has(name) || !this.isVacant(folder, name) || this.staysAsInStock(child, name))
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
    if (parent instanceof SiteFolder && isOtherVersion(name, node))
      return false;

    return ![...node.peers].some(peer => isOtherVersion(peer, dependent.dependencies.get(peer))) && this.findRepeats(parent, node).length < MAX_REPEATS;
  }

  private findMissing(portal: PackageFolder): PackageNode | undefined {
    return [...portal.dependent.dependencies].find(([name, {version}]) => portal.resolve(name)?.dependent.version !== version)?.[1];
  }

  private checkPortal(portal: PackageFolder): void {
    const missing = this.findMissing(portal);
    if (missing)
      throw new ReportError(MessageName.NM_CANT_INSTALL_EXTERNAL_SOFT_LINK, `The portal ${portal.name} can't be kept in ${portal.site.name}, where its dependency ${missing.version} conflicts with another version. Narrow the nohoist patterns, or use one version.`);
  }
}
