import {
  type Descriptor, type Ident, type Locator, type Package, type Project, semverUtils, structUtils, type Workspace,
} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import {rebaseRange} from '../sharing/rebaseRange';

import {getJsrIdent, type SourceWish, type VersionWish, type Wish} from './Wish';

/** A package, and the ones that it's a patched copy of. Yarn patches some by itself, such as TypeScript. */
function listPatchSources(locator: Locator): Array<Locator> {
  const original = structUtils.ensureDevirtualizedLocator(locator);
  const source = original.reference.startsWith(`patch:`) ? structUtils.parseRange(original.reference).source : null;

  return source === null ? [original] : [original, ...listPatchSources(structUtils.parseLocator(source))];
}

/** The name that a package was published under, whatever name it's required by. */
export function getRegistryIdent(locator: Locator): Ident {
  const unpatched = listPatchSources(locator).at(-1)!;
  return unpatched.reference.startsWith(`jsr:`) ? getJsrIdent(unpatched) : unpatched;
}

/** One spelling for the ranges that lead to the same place from different folders. Null for a third party's relative path. */
export function identifySource({configuration, cwd}: Project, descriptor: Descriptor, base: Workspace | null): string | null {
  let isPlaceable = true;

  const range = rebaseRange(descriptor.range.split(`::`)[0], path => {
    isPlaceable &&= base !== null;
    return ppath.resolve(base?.cwd ?? cwd, path);
  });

  if (!isPlaceable)
    return null;
  if (!range.startsWith(`patch:`))
    return range;

  const {source, selector} = structUtils.parseRange(range);
  const patched = structUtils.tryParseDescriptor(source ?? ``, true);

  return patched && `patch:${configuration.normalizeDependency(patched).range}#${selector.replaceAll(`~/`, () => `${cwd}/`)}`;
}

/** The workspace that a range's relative path starts from. Yarn records it in the range's `locator` parameter. */
function findBase(project: Project, {range}: Descriptor): Workspace | null {
  const parent = structUtils.tryParseRange(range)?.params?.locator;
  return typeof parent === `string` ? project.tryWorkspaceByLocator(structUtils.parseLocator(parent)) : null;
}

/** Judges as Yarn's own warnings do, so prereleases count. */
export function hasWishedVersion(version: string | null, {range}: VersionWish): boolean {
  return semverUtils.satisfiesWithPrereleases(version ?? `0.0.0`, range);
}

function meetsVersionWish(project: Project, found: Package, peer: Ident, wish: VersionWish): boolean {
  if (wish.needsWorkspace && project.tryWorkspaceByLocator(found) === null)
    return false;

  // For a plain range, what goes by the peer's name is the parent's choice: it may be a fork.
  const isAlias = wish.target.identHash !== peer.identHash;
  return (!isAlias || getRegistryIdent(found).identHash === wish.target.identHash) && hasWishedVersion(found.version, wish);
}

/** Only a dependency with the same range tells what a tag or a URL leads to, without asking the network. */
function meetsSourceWish(project: Project, found: Package, {descriptor, base}: SourceWish): boolean {
  if (descriptor.range.startsWith(`workspace:`)) {
    const workspace = project.tryWorkspaceByLocator(found);
    return workspace !== null && workspace === project.tryWorkspaceByDescriptor(descriptor);
  }

  const wanted = identifySource(project, descriptor, base);
  const sources = new Set(listPatchSources(found).map(({locatorHash}) => locatorHash));

  const leadingToFound = [...project.storedDescriptors.values()].filter(({identHash, descriptorHash}) => {
    return identHash === descriptor.identHash && sources.has(project.storedResolutions.get(descriptorHash)!);
  });

  return wanted !== null && leadingToFound.some(listed => identifySource(project, listed, findBase(project, listed)) === wanted);
}

/** Whether a package will do for a peer. */
export function meetsWish(project: Project, found: Package, peer: Ident, wish: Wish): boolean {
  return wish.kind === `version` ? meetsVersionWish(project, found, peer, wish) : meetsSourceWish(project, found, wish);
}
