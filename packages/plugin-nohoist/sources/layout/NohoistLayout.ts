import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {MessageName, miscUtils, ReportError} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import {getKeepKey, type Keep, type Keeps} from '../patterns/Matcher';

import {type Folder, PackageFolder, SiteFolder} from './Folder';
import {type Dependent, getDeclaredDependencies, type Graph, type PackageNode, type Site} from './graph';
import {canStandIn} from './standIn';

/** In a cycle, a package may need other peers at every turn. After this many nested copies it becomes a link anyway, to end the tree. */
const MAX_REPEATS = 3;

/** What a layout starts from. */
export interface LayoutPlan {
  graph: Graph;
  /** The children of each folder in the tree of Yarn's hoister. */
  stock: Map<PortablePath, Map<string, PackageNode>>;
  /** The packages that each site must have inside its own folder. */
  keeps: Map<Site, Keeps>;
  /** For a site that `nmHoistingLimits` confines, the folder that nothing may be hoisted out of. */
  borders: Map<Site, PortablePath>;
  /** Sites whose limit is `dependencies`: everything stays below the dependency that brings it. */
  sealed: Set<Site>;
  /** The versions to hoist to the root, where the version that Yarn put there has moved into the workspaces. */
  promotions: Map<string, PackageNode>;
  /** For each site, the peers to link to the copies of other sites. */
  peerLinks: Map<Site, Map<string, Site>>;
  /** The hoisted packages to replace with a link to the copy that a site keeps. */
  rootLinks: Map<string, Site>;
}

function provides({dependencies, peers}: Dependent, name: string): boolean {
  return dependencies.has(name) || peers.has(name);
}

/** The peers for which a copy of a package would load something else than its user does. */
export function listUnsharedPeers(user: Folder, copy: PackageFolder, {peers}: PackageNode): Array<string> {
  return [...peers].filter(name => provides(user.dependent, name) && copy.parent.resolve(name)?.identity !== user.resolve(name)?.identity);
}

/** The nearest site that holds a site's folder. Null for the root. */
function findEnclosingSite({root, sites}: Graph, site: Site): Site | null {
  if (site === root)
    return null;

  let path = ppath.dirname(site.cwd);
  while (!sites.has(path))
    path = ppath.dirname(path);

  return sites.get(path)!;
}

/**
 * Places the packages from the top down. Each folder starts from what the patterns and Yarn's hoister
 * suggest for it, then nests whichever dependency it would otherwise resolve wrongly. Its ancestors are
 * final by then, so nothing that was right can become wrong: suggestions make the tree small and
 * familiar, but its validity doesn't rest on them. A folder that nothing resolves to is dropped.
 */
export class NohoistLayout {
  /** The folders in use, with the nodes that each stands for. */
  readonly used = new Map<PackageFolder, Set<PackageNode>>();

  readonly sites = new Map<Site, SiteFolder>();

  constructor(private readonly plan: LayoutPlan) {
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

    // Links stay even if nothing depends on them: those for peers, and those by which Yarn lets any workspace be found.
    for (const {children} of this.sites.values())
      for (const child of children.values())
        if (child.provider || child.dependent.site?.workspace)
          use(child, child.dependent);

    for (const [name, provider] of plan.rootLinks)
      this.replaceWithLink(this.sites.get(plan.graph.root)!.children.get(name)!, provider);
  }

  /** Follows links between sites to the real copy. A folder that is no such link is returned as it is. */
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

      const parent = findEnclosingSite(graph, site);
      const folder = new SiteFolder(parent && this.getSiteFolder(parent), site);
      folder.stockChildren = stock.get(site.cwd) ?? folder.stockChildren;

      for (const [name, provider] of this.plan.peerLinks.get(site) ?? []) {
        const link = new PackageFolder(folder, name, provider.dependencies.get(name)!);

        link.provider = provider;
        folder.children.set(name, link);
      }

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

  /** The packages that would be good to have in a folder. Where two have the same name, the earlier one gets the place. */
  private* suggest(folder: Folder): Iterable<[string, PackageNode]> {
    const {graph, keeps, sealed, promotions} = this.plan;

    if (folder.dependent === graph.root)
      yield* promotions;

    if (folder instanceof SiteFolder && !sealed.has(folder.site)) {
      // Matches come before what only leads to one. Of two versions, the one that Yarn's hoister made visible here is the more used.
      const rank = ({name, node, leadsTo}: Keep): string => {
        const isVisibleInStock = this.findInStock(folder, name)?.version === node.version;
        return `${leadsTo === null ? 0 : 1}${isVisibleInStock ? 0 : 1}`;
      };

      for (const {name, node} of miscUtils.sortMap(keeps.get(folder.site)?.values() ?? [], rank))
        yield [name, node];
    }

    for (const [name, node] of folder.stockChildren)
      if (this.staysAsInStock(folder, name))
        yield [name, node];
  }

  private findInStock(folder: Folder | null, name: string): PackageNode | undefined {
    return folder?.stockChildren.get(name) ?? (folder?.parent ? this.findInStock(folder.parent, name) : undefined);
  }

  /** Whether to leave a package where Yarn's hoister nested it. One that is now kept or promoted has a place higher up instead. */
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
    const isOwnName = folder instanceof PackageFolder && folder.name === name;
    return !folder.children.has(name) && !folder.dependent.peers.has(name) && !isOwnName;
  }

  private place(parent: Folder, name: string, node: PackageNode): void {
    const folder = new PackageFolder(parent, name, node);
    parent.children.set(name, folder);

    if (folder.isStock)
      folder.stockChildren = this.plan.stock.get(folder.location) ?? folder.stockChildren;
  }

  /** The folder and those of its ancestors that are themselves a usable copy of the node, nearest first. */
  private findRepeats(folder: Folder, node: PackageNode): Array<PackageFolder> {
    const repeats = [];
    for (let current = folder; current instanceof PackageFolder; current = current.parent)
      if (current.dependent.version === node.version && canStandIn(current, node))
        repeats.push(current);

    return repeats;
  }

  /**
   * `a@1 → b@1 → a@2 → b@2 → a@1` has no finite tree of copies. As with npm, a package that would be
   * nested inside itself becomes a link. So does a package that is installed under an alias, when one
   * of its dependencies has it as a peer under its real name.
   */
  private closeCycles(folder: Folder): void {
    const candidates = [...folder.children.values()].filter(({isStock}) => !isStock);

    // A new link may give another candidate the peer that it lacked.
    for (let isChanged = true; isChanged;) {
      isChanged = false;

      for (const child of candidates.filter(({original}) => original === null)) {
        const repeats = this.findRepeats(folder, child.dependent);
        const fitting = child.dependent === folder.dependent
          ? repeats.at(0)
          : repeats.find(repeat => this.sharesPeers(folder, repeat, child.dependent));

        child.original = fitting ?? repeats.filter(({isStock}) => !isStock).at(MAX_REPEATS - 1) ?? null;
        isChanged ||= child.original !== null;
      }
    }
  }

  private sharesPeers(user: Folder, copy: PackageFolder, node: PackageNode): boolean {
    return listUnsharedPeers(user, copy, node).length === 0;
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

    if (!this.sharesPeers(user, copy, node) || !canStandIn(copy, node))
      return false;

    return node.kind !== `portal` || this.findMissing(copy) === undefined;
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

    const wouldGetWrongPeer = [...node.peers].some(peer => isOtherVersion(peer, dependent.dependencies.get(peer)));
    return !wouldGetWrongPeer && this.findRepeats(parent, node).length === 0;
  }

  /** The first dependency that a portal doesn't find in the right version from where it is. */
  private findMissing(portal: PackageFolder): PackageNode | undefined {
    const dependencies = getDeclaredDependencies(portal.dependent);
    return dependencies.find(([name, {version}]) => portal.resolve(name)?.dependent.version !== version)?.[1];
  }

  private checkPortal(portal: PackageFolder): void {
    const missing = this.findMissing(portal);
    if (!missing)
      return;

    const problem = `The portal ${portal.name} can't be kept in ${portal.site.name}`;
    const reason = `where its dependency ${missing.version} conflicts with another version`;
    const fix = `Narrow the nohoist patterns, or use one version.`;

    throw new ReportError(MessageName.NM_CANT_INSTALL_EXTERNAL_SOFT_LINK, `${problem}, ${reason}. ${fix}`);
  }
}
