import {type IdentHash, LinkType, miscUtils, type Package, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

/** A package or a site. Its dependencies are listed by the name that it requires them by, which may be an alias. */
export interface Dependent {
  dependencies: Map<string, PackageNode>;
  /** What it must get from its parent, whether or not the parent has it. */
  peers: Set<string>;
  /** The dependencies that it doesn't declare, and has because a portal, a peer or a linked workspace must find them here. */
  lent: Set<string>;
  /** Dependencies that are for another platform. */
  skipped: Array<string>;
}

/** A package as Yarn has resolved it: one with peers has a node for each set of them. */
export interface PackageNode extends Dependent {
  pkg: Package;
  /** The locator that all the nodes of one version have in common. */
  version: string;
  /** A portal leads out of the project. Nothing can be put in it, so its dependencies must be beside it. */
  kind: `copy` | `link` | `portal`;
  /** The folder to copy or to link to. */
  source: PortablePath;
  /** For a link, the site that it leads to. The dependencies are the site's, not the link's. */
  site: Site | null;
}

/** A folder of the project that has its own node_modules: a workspace, or the target of a portal. */
export interface Site extends Dependent {
  name: string;
  cwd: PortablePath;
  workspace: Workspace | null;
  /** Its `peers`, and those that it has as a dependency too. */
  declaredPeers: Set<string>;
  /** The peers that it only has a copy of for development: by `devDependencies`, or from the peers plugin. */
  devPeers: Set<string>;
}

export interface Graph {
  root: Site;
  sites: Map<PortablePath, Site>;
  /** By locator. */
  nodes: Map<string, Array<PackageNode>>;
}

export function isSite(dependent: Dependent): dependent is Site {
  return `cwd` in dependent;
}

function makeDependent(peers = new Set<string>()): Dependent {
  return {dependencies: new Map(), peers, lent: new Set(), skipped: []};
}

/** Does nothing if the name is taken. */
export function lendDependency({dependencies, peers, lent}: Dependent, name: string, node: PackageNode): void {
  if (!dependencies.has(name) && !peers.has(name)) {
    dependencies.set(name, node);
    lent.add(name);
  }
}

export function declares({dependencies, lent}: Dependent, name: string): boolean {
  return dependencies.has(name) && !lent.has(name);
}

export function getDeclaredDependencies({dependencies, lent}: Dependent): Array<[string, PackageNode]> {
  return [...dependencies].filter(([name]) => !lent.has(name));
}

/** A dependent must also be able to resolve what its portals need, and itself if it is a dependency's peer. */
function addImpliedEdges(dependent: Dependent, self: PackageNode): void {
  const ownName = structUtils.stringifyIdent(self.pkg);

  for (const dependency of dependent.dependencies.values()) {
    if (dependency.peers.has(ownName))
      lendDependency(dependent, ownName, self);

    if (dependency.kind === `portal`)
      for (const [name, node] of dependency.dependencies)
        lendDependency(dependent, name, node);
  }
}

/**
 * A name that is both a dependency and a peer is a peer only if the parent has it. The resolved package
 * can't tell, since Yarn merges the two cases when they come to the same version. A workspace has no parent.
 */
function findPeers(project: Project, pkg: Package, parent: Package | null): Set<string> {
  const {peerDependencies} = project.storedPackages.get(structUtils.ensureDevirtualizedLocator(pkg).locatorHash) ?? pkg;
  const isProvided = (hash: IdentHash): boolean => parent !== null && (parent.dependencies.has(hash) || parent.identHash === hash);

  const peers = [...peerDependencies.values()].filter(({identHash}) => isProvided(identHash) || !pkg.dependencies.has(identHash));
  return new Set(peers.map(structUtils.stringifyIdent));
}

function makeSite(project: Project, pkg: Package, cwd: PortablePath, peers: Set<string>): Site {
  const workspace = project.tryWorkspaceByLocator(pkg);

  const declared = [...pkg.peerDependencies.values()];
  const installed = declared.filter(({identHash}) => pkg.dependencies.has(identHash));
  const forDevelopment = workspace === null ? [] : installed.filter(({identHash}) => !workspace.manifest.dependencies.has(identHash));

  return {
    ...makeDependent(peers),
    name: structUtils.stringifyIdent(pkg),
    cwd,
    workspace,
    declaredPeers: new Set([...peers, ...declared.map(structUtils.stringifyIdent)]),
    devPeers: new Set(forDevelopment.map(structUtils.stringifyIdent)),
  };
}

/** @param getSource Gives the folder that holds a package's files. */
export function buildGraph(project: Project, getSource: (pkg: Package) => PortablePath): Graph {
  const architectures = project.configuration.getSupportedArchitectures();

  const nodes: Graph[`nodes`] = new Map();
  const sites: Graph[`sites`] = new Map();
  const dependents = new Map<Dependent, PackageNode>();

  const addNode = (pkg: Package, peers: Set<string>): PackageNode => {
    const version = structUtils.stringifyLocator(structUtils.ensureDevirtualizedLocator(pkg));
    const node: PackageNode = {...makeDependent(), pkg, version, kind: `link`, source: getSource(pkg), site: null};

    if (pkg.reference.startsWith(`link:`))
      return node;

    if (pkg.linkType === LinkType.HARD || ppath.contains(project.cwd, node.source) === null) {
      node.kind = pkg.linkType === LinkType.HARD ? `copy` : `portal`;
      node.peers = peers;

      dependents.set(node, node);
      return node;
    }

    const cwd = ppath.resolve(node.source);

    node.site = miscUtils.getFactoryWithDefault(sites, cwd, () => {
      const site = makeSite(project, pkg, cwd, peers);
      dependents.set(site, node);
      return site;
    });

    return node;
  };

  const getNode = (pkg: Package, parent: Package | null): PackageNode => {
    const variants = miscUtils.getArrayWithDefault(nodes, structUtils.stringifyLocator(pkg));
    if (variants.length > 0 && !structUtils.isVirtualLocator(pkg))
      return variants[0];

    const peers = findPeers(project, pkg, parent);
    const known = variants.find(node => node.kind === `link` || `${[...node.peers]}` === `${[...peers]}`);

    if (known)
      return known;

    const node = addNode(pkg, peers);
    variants.push(node);

    return node;
  };

  // The workspaces come first, so that they win over their virtual twins and over portals to their folders.
  for (const {anchoredPackage} of project.workspaces)
    getNode(anchoredPackage, null);

  for (const [dependent, {pkg}] of dependents) {
    for (const descriptor of pkg.dependencies.values()) {
      const name = structUtils.stringifyIdent(descriptor);
      const dependency = project.storedPackages.get(project.storedResolutions.get(descriptor.descriptorHash)!)!;

      if (!structUtils.isPackageCompatible(dependency, architectures))
        dependent.skipped.push(name);
      else if (!dependent.peers.has(name))
        dependent.dependencies.set(name, getNode(dependency, pkg));
    }
  }

  for (const [dependent, self] of dependents)
    addImpliedEdges(dependent, self);

  return {root: sites.get(project.cwd)!, sites, nodes};
}
