// Converts between a layout and the format that Yarn's installer works with: a map from locations to packages.
import {splitLocator} from '@yarn-skein/install-state/internal/inputs';
import {miscUtils, type Package, structUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';
import type {buildNodeModulesTree, NodeModulesPackageNode, NodeModulesTree} from '@yarnpkg/nm';

import type {PackageFolder} from './Folder';
import type {Graph, PackageNode} from './graph';
import type {LayoutPlan, NohoistLayout} from './NohoistLayout';

export type PnpApi = Parameters<typeof buildNodeModulesTree>[0];

/** By the locator of a link that brings binaries, the package that it leads to. */
export type LinkedPackages = Map<string, Package>;

type LinkType = NodeModulesPackageNode[`linkType`];

const SEPARATOR = `/node_modules/`;
const LINK_MARK = `::skein=nohoist`;

export function getSource(pnp: PnpApi, pkg: Package): PortablePath {
  const {packageLocation} = pnp.getPackageInformation({name: structUtils.stringifyIdent(pkg), reference: pkg.reference})!;
  const realLocation = structUtils.isVirtualLocator(pkg) ? pnp.resolveVirtual?.(packageLocation) : null;

  return npath.toPortablePath(realLocation ?? packageLocation);
}

export function readStockTree({nodes, root}: Graph, tree: NodeModulesTree): LayoutPlan[`stock`] {
  const stock: LayoutPlan[`stock`] = new Map();

  for (const [location, entry] of tree) {
    const index = location.lastIndexOf(SEPARATOR);
    if (entry.dirList || index < root.cwd.length)
      continue;

    // Of the nodes that share the folder, the one with the most peers can stand in for the most others.
    const {name} = splitLocator(entry.locator);
    const locators = [entry.locator, ...entry.aliases.map(reference => `${name}@${reference}`)];
    const sharers = locators.flatMap(locator => nodes.get(locator) ?? []);
    const [node] = sharers.sort((a, b) => b.peers.size - a.peers.size);

    const parent = location.slice(0, index) as PortablePath;

    if (node)
      miscUtils.getMapWithDefault(stock, parent).set(location.slice(index + SEPARATOR.length), node);
  }

  return stock;
}

function listReferences(nodes: Iterable<PackageNode>): Array<string> {
  return [...nodes].map(({pkg}) => pkg.reference).sort();
}

/** @param linked The nodes of the links to the copy. Yarn finds a workspace's binaries by those. */
function describePackage({pkg, source}: PackageNode, nodes: Set<PackageNode>, linked: Array<PackageNode>): NodeModulesPackageNode {
  const [reference, ...aliases] = new Set([...listReferences(nodes), ...listReferences(linked)]);
  const locator = `${structUtils.stringifyIdent(pkg)}@${reference}`;

  return {locator, aliases, target: source, linkType: pkg.linkType as string as LinkType, nodePath: ``};
}

/** Yarn links no binaries of a `link:`. A link that takes the place of a dependency has to bring them, so it gets another protocol. */
function bringsBinaries({name, dependent, provider, parent}: PackageFolder): boolean {
  return provider !== null && !parent.dependent.peers.has(name) && dependent.pkg.bin.size > 0;
}

function describeLink(root: PortablePath, link: PackageFolder, target: PackageFolder): NodeModulesPackageNode {
  const {dependent, location} = target.original ?? target;

  const source = dependent.kind === `copy` ? location : dependent.source;
  const locator = `${link.name}@${bringsBinaries(link) ? `shared` : `link`}:${ppath.relative(root, source)}${LINK_MARK}`;

  return {locator, aliases: [], target: source, linkType: `SOFT` as LinkType, nodePath: ``};
}

export function listLinkedPackages({root}: Graph, layout: NohoistLayout): LinkedPackages {
  const links = [...layout.used.keys()].filter(bringsBinaries);
  return new Map(links.map(link => [describeLink(root.cwd, link, layout.followLink(link)).locator, link.dependent.pkg]));
}

/** The installer looks up each entry of the tree for its package map. Yarn doesn't know the layout's links, so this answers for them. */
export function registerLinks(pnp: PnpApi): void {
  const {getPackageInformation} = pnp;
  const link = {...getPackageInformation(pnp.topLevel)!, packageDependencies: new Map()};

  pnp.getPackageInformation = locator => locator.reference?.endsWith(LINK_MARK) ? link : getPackageInformation(locator);
}

export function writeTree({root}: Graph, layout: NohoistLayout, stockTree: NodeModulesTree): NodeModulesTree {
  const linked = new Map<PackageFolder, Array<PackageNode>>();

  for (const [folder, nodes] of layout.used)
    if (folder.provider)
      miscUtils.getArrayWithDefault(linked, layout.followLink(folder)).push(...nodes);

  const entries = new Map([...layout.used].map(([folder, nodes]) => {
    const target = folder.provider ? layout.followLink(folder) : folder.original;
    const entry = target ? describeLink(root.cwd, folder, target) : describePackage(folder.dependent, nodes, linked.get(folder) ?? []);

    return [folder.location, entry];
  }));

  // The order decides between binaries of one name, so the hoister's is kept. Its first entry is the project itself.
  const [project, ...others] = stockTree;
  return new Map([project, ...others.filter(([location]) => entries.has(location)), ...entries]);
}
