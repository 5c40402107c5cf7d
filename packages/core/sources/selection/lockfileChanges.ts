import {splitLocator} from '@yarn-skein/install-state/sources/locators';
import {execUtils, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';
import {parseSyml} from '@yarnpkg/parsers';

import {invertEdges, reachableFrom} from '../graph/traverse';

interface LockfileEntry {
  resolution?: string;
  dependencies?: Record<string, string>;
}

/** For each locked package, the packages that its dependencies resolve to. */
type LockedGraph = Map<string, Array<string>>;

/** What a workspace gets though its lockfile entry doesn't list it: a peer that is shared or installed for it, or a package extension. */
function listUnlisted({project, manifest, anchoredLocator, anchoredPackage}: Workspace, rootRanges: Map<string, string>): Array<string> {
  const listed = project.originalPackages.get(anchoredLocator.locatorHash)?.dependencies;

  // The root may have had a peer to share that it has since dropped.
  const peers = project.configuration.values.get(`resolvePeersFromWorkspaceRoot`) ? [...manifest.peerDependencies.values()] : [];
  const shared = peers.filter(peer => rootRanges.has(structUtils.stringifyIdent(peer)));

  return [...anchoredPackage.dependencies.values(), ...shared].filter(({identHash}) => !listed?.has(identHash)).map(structUtils.stringifyIdent);
}

/** @param workspaces By locator. */
function readLockedGraph(text: string, {topLevelWorkspace}: Project, workspaces: Map<string, Workspace>): LockedGraph {
  const overridden = new Set(topLevelWorkspace.manifest.resolutions.map(({pattern}) => pattern.descriptor.fullName));
  const entries = Object.entries<LockfileEntry>(parseSyml(text)).filter(([, entry]) => entry?.resolution !== undefined);

  const resolutions = new Map(entries.flatMap(([key, {resolution}]) => key.split(/ *, */).map(descriptor => [descriptor, resolution!])));
  const descriptorsOf = invertEdges(resolutions.keys(), descriptor => [splitLocator(descriptor).name]);

  // The lockfile doesn't say where `resolutions`, a catalog or a relative path leads. Any package of that name may be the one.
  const resolve = (name: string, range: string): Array<string> => {
    const exact = overridden.has(name) ? undefined : resolutions.get(`${name}@${range}`) ?? resolutions.get(`${name}@npm:${range}`);
    return exact === undefined ? descriptorsOf(name).map(descriptor => resolutions.get(descriptor)!) : [exact];
  };

  const rootRanges = new Map(Object.entries(entries.find(([, {resolution}]) => resolution!.endsWith(`@workspace:.`))?.[1].dependencies ?? {}));

  return new Map(entries.map(([, {resolution, dependencies = {}}]) => {
    const workspace = workspaces.get(resolution!);
    const unlisted = workspace ? listUnlisted(workspace, rootRanges).map(name => [name, rootRanges.get(name) ?? ``]) : [];

    return [resolution!, [...new Set([...Object.entries(dependencies), ...unlisted].flatMap(([name, range]) => resolve(name, range)))].sort()];
  }));
}

/** The workspaces for which some third-party package, at any depth, resolves differently than at a commit. */
export async function findRelockedWorkspaces(project: Project, commit: string): Promise<Array<Workspace>> {
  const currentText = await xfs.readFilePromise(ppath.join(project.cwd, Filename.lockfile), `utf8`).catch(() => ``);

  // Prints nothing if the commit has no lockfile, and then every dependency is new.
  const {stdout: previousText} = await execUtils.execvp(`git`, [`show`, `${commit}:./${Filename.lockfile}`], {cwd: project.cwd});
  if (previousText === currentText)
    return [];

  const workspaces = new Map(project.workspaces.map(workspace => [structUtils.stringifyLocator(workspace.anchoredLocator), workspace]));
  const previous = readLockedGraph(previousText, project, workspaces);
  const current = readLockedGraph(currentText, project, workspaces);

  const dependentsOf = invertEdges(current.keys(), locator => current.get(locator)!);

  // A change stops at the first workspace. Going on to its dependents is what `-R` is for.
  const changed = [...current].filter(([locator, dependencies]) => dependencies.join(`\n`) !== (previous.get(locator) ?? []).join(`\n`));
  const affected = reachableFrom(changed.map(([locator]) => locator), locator => workspaces.has(locator) ? [] : dependentsOf(locator));

  return [...workspaces].filter(([locator]) => affected.has(locator)).map(([, workspace]) => workspace);
}
