import {type Descriptor, type Ident, type Locator, MessageName, type Package, type ResolveOptions, structUtils, type Workspace} from '@yarnpkg/core';
import semver from 'semver';

import {satisfiesPeerRange} from '../policy/peerRange';

import type {PeerTree} from './PeerTree';

/** A dependency as a workspace has it or would have it. Its paths and `resolutions` depend on which. */
export interface Loan {
  lender: Workspace;
  descriptor: Descriptor;
}

export interface VersionSearch {
  locked: Array<Package>;
  /** Null keeps the search off the network. */
  resolveOptions: ResolveOptions | null;
}

function getRegistryVersion({reference}: Locator): string | null {
  return reference.startsWith(`npm:`) ? semver.valid(structUtils.parseRange(reference).selector) : null;
}

function findHighest(locators: Array<Locator>, ident: Ident, ranges: Array<string>): string | undefined {
  const versions = locators.flatMap(locator => locator.identHash === ident.identHash ? getRegistryVersion(locator) ?? [] : []);
  return versions.filter(version => ranges.every(range => satisfiesPeerRange({version, isWorkspace: false}, range))).sort(semver.rcompare)[0];
}

/** Any other failure, such as a network that is down, says nothing about which versions exist. */
function isNotFound(error: {reportCode?: MessageName, originalError?: {response?: {statusCode: number}}}): boolean {
  return error.reportCode === MessageName.REMOTE_NOT_FOUND || error.originalError?.response?.statusCode === 404;
}

async function findInRegistry(options: ResolveOptions, ident: Ident, ranges: Array<string>): Promise<string | undefined> {
  // Yarn hides deprecated versions while a range has others, so each range may give different candidates.
  for (const range of ranges.filter(range => !range.startsWith(`workspace:`))) {
    const candidates = await options.resolver.getCandidates(structUtils.makeDescriptor(ident, `npm:${range || `*`}`), {}, options).catch(error => isNotFound(error) ? [] : Promise.reject(error));

    const version = findHighest(candidates, ident, ranges);
    if (version !== undefined)
      return version;
  }

  return undefined;
}

/**
 * Finds one copy of a package for all the ranges, and adds a new one only as a last resort. A version from
 * the registry is named exactly: once it's in the lockfile, the same search finds it there.
 */
export async function chooseVersion(tree: PeerTree, {locked, resolveOptions}: VersionSearch, ident: Ident, ranges: Array<string>): Promise<Loan | null> {
  const {project} = tree;

  const fits = (pkg: Package | null): boolean => {
    return pkg !== null && ranges.every(range => satisfiesPeerRange({version: pkg.version, isWorkspace: project.tryWorkspaceByLocator(pkg) !== null}, range));
  };

  for (const lender of project.workspaces) {
    const descriptor = project.originalPackages.get(lender.anchoredLocator.locatorHash)!.dependencies.get(ident.identHash);
    if (descriptor && fits(tree.getDependency(lender.anchoredPackage, ident)))
      return {lender, descriptor};
  }

  const lend = (range: string): Loan => ({lender: project.topLevelWorkspace, descriptor: structUtils.makeDescriptor(ident, range)});

  const isWorkspaceMeant = project.configuration.get(`enableTransparentWorkspaces`) || ranges.some(range => range.startsWith(`workspace:`));
  if (isWorkspaceMeant && fits(project.tryWorkspaceByIdent(ident)?.anchoredPackage ?? null))
    return lend(`workspace:^`);

  const version = findHighest([...locked, ...project.originalPackages.values()], ident, ranges) ?? (resolveOptions && await findInRegistry(resolveOptions, ident, ranges));
  return version ? lend(`npm:${version}`) : null;
}
