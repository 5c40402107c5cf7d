import {splitLocator} from '@yarn-skein/install-state/internal/inputs';
import {execUtils, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';
import {parseSyml} from '@yarnpkg/parsers';

import {invertEdges, reachableFrom} from '../graph/traverse';

interface LockfileEntry {
  resolution: string;
  dependencies?: Record<string, string>;
}

/** For each locked package, the packages that its dependencies resolve to. */
type LockedDependencies = Map<string, Array<string>>;

/** The packages that a workspace gets though its lockfile entry doesn't list them: peers that Skein provides, and package extensions. */
function listUnlisted(workspace: Workspace, rootRanges: Map<string, string>): Array<string> {
  const {project, manifest, anchoredLocator, anchoredPackage} = workspace;
  const listed = project.originalPackages.get(anchoredLocator.locatorHash)?.dependencies;

  // At an older commit, the root may have provided a peer that it no longer has, so today's resolution isn't enough.
  const peers = project.configuration.values.get(`resolvePeersFromWorkspaceRoot`) ? [...manifest.peerDependencies.values()] : [];
  const shared = peers.filter(peer => rootRanges.has(structUtils.stringifyIdent(peer)));

  const received = [...anchoredPackage.dependencies.values(), ...shared];
  return received.filter(({identHash}) => !listed?.has(identHash)).map(structUtils.stringifyIdent);
}

/** An old commit's lockfile may have conflict markers. It then reads as empty, so that every dependency counts as changed. */
function parseEntries(text: string): Array<[descriptors: string, LockfileEntry]> {
  try {
    return Object.entries<LockfileEntry>(parseSyml(text)).filter(([, entry]) => entry?.resolution !== undefined);
  } catch {
    return [];
  }
}

/** @param workspaces By locator. */
function readLockedGraph(text: string, {topLevelWorkspace}: Project, workspaces: Map<string, Workspace>): LockedDependencies {
  const overridden = new Set(topLevelWorkspace.manifest.resolutions.map(({pattern}) => pattern.descriptor.fullName));
  const entries = parseEntries(text);

  const resolutions = new Map<string, string>();
  for (const [descriptors, {resolution}] of entries)
    for (const descriptor of descriptors.split(/ *, */))
      resolutions.set(descriptor, resolution);

  const descriptorsOf = invertEdges(resolutions.keys(), descriptor => [splitLocator(descriptor).name]);

  // The lockfile doesn't say where `resolutions`, a catalog or a relative path leads. Any package of that name may be the one.
  const resolve = (name: string, range: string): Array<string> => {
    const exact = overridden.has(name) ? undefined : resolutions.get(`${name}@${range}`) ?? resolutions.get(`${name}@npm:${range}`);
    return exact === undefined ? descriptorsOf(name).map(descriptor => resolutions.get(descriptor)!) : [exact];
  };

  const rootEntry = entries.find(([, {resolution}]) => resolution.endsWith(`@workspace:.`))?.[1];
  const rootRanges = new Map(Object.entries(rootEntry?.dependencies ?? {}));

  return new Map(entries.map(([, {resolution, dependencies = {}}]) => {
    const workspace = workspaces.get(resolution);
    const unlisted = workspace ? listUnlisted(workspace, rootRanges).map(name => [name, rootRanges.get(name) ?? ``]) : [];

    const locators = [...Object.entries(dependencies), ...unlisted].flatMap(([name, range]) => resolve(name, range));
    return [resolution, [...new Set(locators)].sort()];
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

  const hasChanged = (locator: string): boolean => current.get(locator)!.join(`\n`) !== (previous.get(locator) ?? []).join(`\n`);
  const changed = [...current.keys()].filter(hasChanged);

  // A change is followed up to the nearest workspaces only. The caller adds their dependents if the flags ask for those.
  const affected = reachableFrom(changed, locator => workspaces.has(locator) ? [] : dependentsOf(locator));

  return [...workspaces].filter(([locator]) => affected.has(locator)).map(([, workspace]) => workspace);
}
