import {acceptsVersion} from '../inputs/versions';
import type {JsonObject} from '../json';
import {getPlainLocator, getWorkspaceFolder, splitLocator} from '../locators';
import {type LockedPackage, LOCKFILE} from '../lockfile';
import {meetsConditions} from '../platform';
import {LINKED, type RecordedTree} from '../tree/RecordedTree';
import type {Reason} from '../verdict';

import type {Dependency, LockfileResolver} from './LockfileResolver';

export interface LockedWorkspace {
  folder: string;
  manifest: JsonObject;
  pkg: LockedPackage;
}

type Reached = Map<LockedPackage, Array<Dependency>>;

interface MatchedWorkspaces {
  workspaces: Array<LockedWorkspace>;
  reasons: Array<Reason>;
}

interface Walk {
  reasons: Array<Reason>;
  reached: Reached;
}

function isLink({linkType}: LockedPackage): boolean {
  return linkType === `soft`;
}

export function isForThisPlatform({conditions}: LockedPackage): boolean {
  return conditions === undefined || meetsConditions(conditions);
}

export function matchWorkspaces(manifests: Map<string, JsonObject>, packages: Array<LockedPackage>): MatchedWorkspaces {
  const locked = new Map(packages.flatMap(pkg => {
    const folder = getWorkspaceFolder(pkg.resolution);
    return folder === null ? [] : [[folder, pkg]];
  }));

  const folders = [...new Set([...manifests.keys(), ...locked.keys()])];
  const unmatched = folders.filter(folder => manifests.has(folder) !== locked.has(folder));

  return {
    workspaces: [...manifests].flatMap(([folder, manifest]) => locked.has(folder) ? [{folder, manifest, pkg: locked.get(folder)!}] : []),
    reasons: unmatched.map(workspace => {
      return {code: `workspace`, message: `the workspace ${workspace} was ${locked.has(workspace) ? `removed` : `added`}`, workspace};
    }),
  };
}

/** Walks the lockfile from the workspaces. Tells what it lacks, and what it leads to. */
export function walkLockfile(graph: LockfileResolver, workspaces: Array<LockedWorkspace>, settings: JsonObject, tree: RecordedTree): Walk {
  // Yarn leaves out a dependency that is also a peer if a parent provides it, so the walk only follows those that are installed.
  const isInstalled = ({resolution}: LockedPackage): boolean => tree.packages.has(getPlainLocator(resolution));

  const reasons: Array<Reason> = [];
  const reached: Reached = new Map(workspaces.map(({pkg, manifest}) => [pkg, graph.listDependencies(pkg, manifest.version ?? `0.0.0`)]));

  const byName = new Map(workspaces.map(workspace => [workspace.manifest.name, workspace]));

  for (const dependencies of reached.values()) {
    for (const {name, range, pkg, isPeer, isUncertain} of dependencies) {
      const workspace = range.startsWith(`workspace:`) || settings.enableTransparentWorkspaces !== `false` ? byName.get(name) : undefined;
      const isAccepted = workspace ? acceptsVersion(range, workspace.manifest.version as string | undefined ?? null) : null;
      const mayBeLeftOut = isPeer || isUncertain;

      if (pkg === undefined) {
        reasons.push({code: `lockfile`, message: `${name}@${range} isn't in ${LOCKFILE}`, dependency: name, path: LOCKFILE});
      } else if (workspace && isAccepted !== null && isAccepted !== (pkg === workspace.pkg)) {
        const message = `the version of ${name} ${isAccepted ? `now meets` : `no longer meets`} ${range}`;
        reasons.push({code: `manifest`, message, workspace: workspace.folder});
      } else if (isForThisPlatform(pkg) && !reached.has(pkg) && (!mayBeLeftOut || isInstalled(pkg))) {
        reached.set(pkg, graph.listDependencies(pkg, pkg.version));
      }
    }
  }

  return {reasons, reached};
}

export function comparePackages(tree: RecordedTree, reached: Reached, lockfile: Map<string, LockedPackage>): Array<Reason> {
  const locked = new Set([...lockfile.values()].map(({resolution}) => getPlainLocator(resolution)));

  const missing = [...reached.keys()].filter(pkg => !isLink(pkg) && !tree.packages.has(getPlainLocator(pkg.resolution)));
  const unknown = [...tree.packages.keys()].filter(locator => !locked.has(locator));

  const describe = (locator: string, problem: string): Reason => {
    return {code: `tree`, message: `${locator} ${problem}`, dependency: splitLocator(locator).name};
  };

  return [
    ...missing.map(({resolution}) => describe(resolution, `is in ${LOCKFILE}, but isn't installed`)),
    ...unknown.map(locator => describe(locator, `is installed, but isn't in ${LOCKFILE}`)),
  ];
}

/** The right packages may be installed, and one of them still get the wrong version of another. */
export function compareLinks(tree: RecordedTree, reached: Reached): Array<Reason> {
  return [...reached].flatMap(([parent, dependencies]) => {
    const locator = getPlainLocator(parent.resolution);
    const workspace = getWorkspaceFolder(locator) ?? undefined;

    if (workspace === undefined && isLink(parent))
      return [];

    const wrong = dependencies.filter(({name, pkg, alternatives, isPeer, isUncertain}) => {
      if (!pkg || pkg === parent || !isForThisPlatform(pkg) || isUncertain || (workspace === undefined && isPeer))
        return false;

      const actual = tree.resolve(locator, name);
      const candidates = [pkg, ...alternatives];

      return actual === LINKED ? !candidates.some(isLink) : !candidates.some(({resolution}) => getPlainLocator(resolution) === actual);
    });

    const isDeclared = (name: string): boolean => dependencies.some(dependency => dependency.name === name);
    const extra = workspace === undefined ? [] : tree.listDependencies(locator).filter(name => !isDeclared(name));

    return [...wrong.map(({name}) => name), ...extra].map((name): Reason => {
      return {code: `tree`, message: `${locator} doesn't get ${name} as ${LOCKFILE} has it`, workspace, dependency: name};
    });
  });
}
