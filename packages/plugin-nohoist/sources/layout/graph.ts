import {LinkType, type LocatorHash, type Package, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

/** Whatever has dependencies. They go by the name that it requires them by. */
export interface Dependent {
  dependencies: Map<string, PackageNode>;
  /** What it must get from its parent, whether or not the parent has it. */
  peers: Set<string>;
  /** Dependencies that are for another platform. */
  skipped: Array<string>;
}

/** A package as Yarn has resolved it: one with peers has a node for each set of them. */
export interface PackageNode extends Dependent {
  pkg: Package;
  /** The same for all the nodes of one version. */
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
}

export interface Graph {
  root: Site;
  sites: Map<PortablePath, Site>;
  /** By locator. */
  nodes: Map<string, PackageNode>;
}

function makeDependent(): Dependent {
  return {dependencies: new Map(), peers: new Set(), skipped: []};
}

function readEdges(project: Project, nodes: Map<LocatorHash, PackageNode>, pkg: Package, dependent: Dependent): void {
  // Only a virtual package has had its peers filled in. A workspace's own dependencies win over its peers.
  const isVirtual = structUtils.isVirtualLocator(pkg);

  for (const descriptor of pkg.peerDependencies.values())
    if (isVirtual || !pkg.dependencies.has(descriptor.identHash))
      dependent.peers.add(structUtils.stringifyIdent(descriptor));

  for (const descriptor of pkg.dependencies.values()) {
    const name = structUtils.stringifyIdent(descriptor);
    const node = nodes.get(project.storedResolutions.get(descriptor.descriptorHash)!);

    if (!node)
      dependent.skipped.push(name);
    else if (!dependent.peers.has(name))
      dependent.dependencies.set(name, node);
  }
}

/** Adds a dependency that is only there for another's sake, unless the name is taken. */
export function lendDependency({dependencies, peers}: Dependent, name: string, node: PackageNode): void {
  if (!dependencies.has(name) && !peers.has(name))
    dependencies.set(name, node);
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

function getKind(project: Project, pkg: Package, source: PortablePath): PackageNode[`kind`] | `site` {
  if (pkg.linkType === LinkType.HARD)
    return `copy`;
  if (pkg.reference.startsWith(`link:`))
    return `link`;

  return ppath.contains(project.cwd, source) === null ? `portal` : `site`;
}

/** @param getSource Gives the folder that holds a package's files. */
export function buildGraph(project: Project, getSource: (pkg: Package) => PortablePath): Graph {
  const architectures = project.configuration.getSupportedArchitectures();

  const nodes = new Map<LocatorHash, PackageNode>();
  const sites = new Map<PortablePath, Site>();
  const dependents = new Map<Dependent, PackageNode>();

  // The workspaces come first, so that they win over their virtual twins and over portals to their folders.
  for (const hash of new Set([...project.workspaces.map(({anchoredLocator}) => anchoredLocator.locatorHash), ...project.accessibleLocators])) {
    const pkg = project.storedPackages.get(hash)!;
    if (!structUtils.isPackageCompatible(pkg, architectures))
      continue;

    const source = getSource(pkg);
    const kind = getKind(project, pkg, source);
    const version = structUtils.stringifyLocator(structUtils.ensureDevirtualizedLocator(pkg));

    const node: PackageNode = {...makeDependent(), pkg, version, kind: kind === `site` ? `link` : kind, source, site: null};
    nodes.set(hash, node);

    if (kind === `site`) {
      const cwd = ppath.resolve(source);

      if (!sites.has(cwd)) {
        sites.set(cwd, {...makeDependent(), name: structUtils.stringifyIdent(pkg), cwd, workspace: project.tryWorkspaceByLocator(pkg)});
        dependents.set(sites.get(cwd)!, node);
      }

      node.site = sites.get(cwd)!;
    } else {
      dependents.set(node, node);
    }
  }

  for (const [dependent, {pkg}] of dependents)
    readEdges(project, nodes, pkg, dependent);
  for (const [dependent, self] of dependents)
    addImpliedEdges(dependent, self);

  return {
    root: nodes.get(project.topLevelWorkspace.anchoredLocator.locatorHash)!.site!,
    sites,
    nodes: new Map([...nodes.values()].map(node => [structUtils.stringifyLocator(node.pkg), node])),
  };
}
