import {getManifestName} from '@yarn-skein/core/config/fields';
import {getSettingSource} from '@yarn-skein/core/config/settings';
import {type Descriptor, type Ident, type Locator, type Manifest, type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {findCatalogEntry} from '../ranges/catalogs';
import type {SettledPeers} from '../resolution/PeerResolution';
import {getOriginalHash, type PeerRequirement} from '../resolution/PeerTree';
import {getOrigin} from '../sharing/Merger';

/** Where to make the edit that gives a provider another version of a peer. */
export interface VersionHolder {
  /**
   * - `manifest`, `setting`, `resolutions`: the place holds the range.
   * - `workspace`: the place is the package.json of the workspace that is provided.
   * - `unlisted`: no file of the project holds the range, but an entry in the place would take precedence.
   * - `dependency`: a third party holds it, and only `resolutions` can override that.
   */
  kind: `manifest` | `setting` | `resolutions` | `workspace` | `unlisted` | `dependency`;
  place: string;
}

/** The workspace that provides a peer, or ought to. Null if that is a third party. */
export function findOwner(project: Project, {provider, ident, found}: PeerRequirement): Workspace | null {
  const workspace = project.tryWorkspaceByLocator(provider);
  const isShared = workspace !== null && found !== null && project.configuration.get(`resolvePeersFromWorkspaceRoot`)
    && !project.originalPackages.get(workspace.anchoredLocator.locatorHash)!.dependencies.has(ident.identHash);

  return isShared ? project.topLevelWorkspace : workspace;
}

/** Repeats how Yarn matches `resolutions`, and gives the range that takes the dependency's place. */
function findResolution({configuration, topLevelWorkspace}: Project, parent: Locator, dependency: Descriptor): string | undefined {
  return topLevelWorkspace.manifest.resolutions.find(({pattern: {from, descriptor}}) => {
    const reference = from?.description ?? parent.reference;
    const isParent = !from || (from.fullName === structUtils.stringifyIdent(parent)
      && configuration.normalizeLocator(structUtils.makeLocator(parent, reference)).reference === parent.reference);

    const selected = structUtils.makeDescriptor(dependency, descriptor.description ?? dependency.range);
    const {range} = configuration.normalizeDependency(selected);

    return isParent && descriptor.fullName === structUtils.stringifyIdent(dependency) && range === dependency.range;
  })?.reference;
}

function findInCatalog({configuration}: Project, ident: Ident, range: string): VersionHolder | null {
  const entry = findCatalogEntry(configuration, structUtils.stringifyIdent(ident), range);
  return entry && {kind: `setting`, place: `${getSettingSource(configuration, entry.setting)} (${entry.path})`};
}

function findInExtensions({configuration}: Project, parent: Ident, ident: Ident): VersionHolder | null {
  const isExtended = [...configuration.get(`packageExtensions`)].some(([selector, extension]) => {
    const isParent = structUtils.parseDescriptor(selector, true).identHash === parent.identHash;
    return isParent && extension.get(`dependencies`)?.has(structUtils.stringifyIdent(ident));
  });

  return isExtended ? {kind: `setting`, place: `${getSettingSource(configuration, `packageExtensions`)} (packageExtensions)`} : null;
}

/** The workspace's own package.json, or that of the virtual dependency that it has the entry from. */
function findInManifests({resolver}: SettledPeers, owner: Workspace, {identHash}: Ident): VersionHolder {
  const find = (manifest: Manifest | null): Descriptor | undefined => {
    return manifest?.devDependencies.get(identHash) ?? manifest?.dependencies.get(identHash);
  };

  const listed = find(resolver.getInherited(owner)) ?? find(owner.manifest);
  const origin = listed && getOrigin(listed);

  if (listed === undefined || origin?.cwd === null)
    return {kind: `unlisted`, place: getManifestName(owner)};

  return {kind: `manifest`, place: origin?.file ?? getManifestName(owner)};
}

/** Follows the provided copy back to the file that decides its version, in the order in which Yarn lets one override another. */
export function locateVersion(settled: SettledPeers, requirement: PeerRequirement): VersionHolder {
  const {project} = settled.tree;
  const {provider, ident, found} = requirement;

  const owner = findOwner(project, requirement);
  const parent = project.originalPackages.get(getOriginalHash(owner?.anchoredLocator ?? provider))!;
  const listed = parent.dependencies.get(ident.identHash);

  const providedWorkspace = project.tryWorkspaceByLocator(found!);
  if (providedWorkspace !== null)
    return {kind: `workspace`, place: getManifestName(providedWorkspace)};

  const resolution = findResolution(project, parent, listed ?? structUtils.makeDescriptor(ident, `npm:*`));
  if (resolution !== undefined)
    return findInCatalog(project, ident, resolution) ?? {kind: `resolutions`, place: `package.json (resolutions)`};

  const setting = listed ? findInCatalog(project, ident, listed.range) : findInExtensions(project, parent, ident);
  if (setting !== null)
    return setting;

  return owner === null ? {kind: `dependency`, place: `package.json`} : findInManifests(settled, owner, ident);
}
