import fs from 'fs';
import path from 'path';

import {walk} from '../digest';
import {getModifiedTime, readText, toProjectPath} from '../files';
import type {InstallFocus} from '../inputs/snapshot';
import {findSources, getLocalPath} from '../inputs/sources';
import {parseManifest} from '../inputs/workspaces';
import type {JsonObject} from '../json';
import {splitLocator} from '../locators';
import {type LockedPackage, LOCKFILE, readLockfile} from '../lockfile';
import {hasLinked, type InstallState, readInstallState} from '../tree/installState';
import {findForeignInstalls, getMainFile} from '../tree/layout';
import {findMissingPackages, readTree} from '../tree/readTree';
import type {RecordedTree} from '../tree/RecordedTree';
import type {Reason} from '../verdict';

import {findUnbuiltDependencies, findUnbuiltWorkspaces} from './builds';
import {findDisplacedBuilds} from './displacedBuilds';
import {LockfileResolver} from './LockfileResolver';
import {compareWithLockfile} from './manifests';
import {compareLinks, comparePackages, matchWorkspaces, walkLockfile} from './packages';
import {parseManifests, type ProjectFiles, readLayout} from './project';

function comparePortals(root: string, packages: Array<LockedPackage>, settings: JsonObject): Array<Reason> {
  return packages.flatMap(pkg => {
    const folder = splitLocator(pkg.resolution).reference.startsWith(`portal:`) ? getLocalPath(root, pkg.resolution) : null;
    if (folder === null)
      return [];

    const [shown, text] = [toProjectPath(root, folder), readText(path.join(folder, `package.json`))];
    if (text === null)
      return [{code: `source`, message: `${shown} is missing`, path: shown}];

    return compareWithLockfile(shown, parseManifest(shown, text), pkg, settings);
  });
}

/**
 * Only Yarn can compute its hash of a patch or a folder, so dates must do. Installing an edited source rewrites the lockfile,
 * so a source that is newer than the lockfile hasn't been installed.
 */
function findNewerSources(root: string, packages: Array<LockedPackage>): Array<Reason> {
  const lockedAt = getModifiedTime(path.join(root, LOCKFILE))!;
  const sources = findSources(root, packages.map(({resolution}) => resolution)).filter(({kind}) => kind !== `portal`);

  return sources.flatMap(({path: shown, dependency}): Array<Reason> => {
    const source = path.resolve(root, shown);
    const isNewer = (getModifiedTime(source) ?? Infinity) > lockedAt || [...walk(source, root)].some(([, {mtimeMs}]) => mtimeMs > lockedAt);

    return isNewer ? [{code: `source`, message: `${shown} is missing or newer than ${LOCKFILE}`, path: shown, dependency}] : [];
  });
}

function findFirst(checks: Array<() => Array<Reason>>): Array<Reason> {
  return checks.reduce<Array<Reason>>((reasons, check) => reasons.length > 0 ? reasons : check(), []);
}

/** Hooks write to the checkout, and not to the tree. So they haven't run in a checkout that only got a copy of a tree. */
function findMissedHooks({settings}: ProjectFiles, state: InstallState | null): Array<Reason> {
  if (hasLinked(state) || process.env.SKEIN_HOOKS === `off`)
    return [];

  return [`postInstallScript`, `treeChangedScript`].filter(name => settings[name]).map(setting => {
    return {code: `incomplete-install`, message: `the hook ${setting} hasn't run in this checkout`, setting};
  });
}

function findUnrecordedInputs({settings}: ProjectFiles, state: InstallState | null): Array<Reason> {
  return settings.installInputs === undefined || hasLinked(state)
    ? []
    : [{code: `setting`, message: `nothing shows which installInputs the tree was made from`, setting: `installInputs`}];
}

interface Knowledge {
  focus: InstallFocus | null;
  areDependenciesBuilt: boolean;
}

function findMissingWork(project: ProjectFiles, tree: RecordedTree | null, state: InstallState | null, known: Knowledge): Array<Reason> {
  return [
    ...findUnbuiltWorkspaces(project, state, known.focus),
    ...known.areDependenciesBuilt || tree === null ? [] : findUnbuiltDependencies(project, tree, state),
    ...findMissedHooks(project, state),
  ];
}

/** For a tree that has the right packages, but may come from elsewhere: what else an install would do in this checkout. */
export function inferMissingWork(root: string, knowledge: Knowledge): Array<Reason> {
  const project = {root, ...readLayout(root), manifests: parseManifests(root)};
  return findMissingWork(project, readTree(root, project.layout), readInstallState(root, project.layout), knowledge);
}

/** Finds out from Yarn's own state whether the project has moved since it was built. */
export function inferMove(root: string): Array<Reason> {
  const {layout} = readLayout(root);
  const tree = readTree(root, layout);

  return tree === null ? [] : findDisplacedBuilds(root, tree, readInstallState(root, layout));
}

/** Judges a tree that has no stamp: the manifests must agree with the lockfile, and the lockfile with the tree. */
export function inferReasons(root: string): Array<Reason> {
  const {settings, layout} = readLayout(root);

  const mainFile = getMainFile(layout);
  const tree = mainFile !== null && fs.existsSync(path.resolve(root, mainFile)) ? readTree(root, layout) : null;

  if (mainFile === null)
    return [{code: `not-installed`, message: `no install has been recorded`}];
  if (tree === null)
    return [{code: `not-installed`, message: `it hasn't been installed: there is no ${mainFile}`}];

  const foreignInstalls = findForeignInstalls(root, (_, date) => date > getModifiedTime(path.resolve(root, mainFile))!);
  if (foreignInstalls.length > 0)
    return foreignInstalls;

  const lockfile = readLockfile(root);
  const packages = [...new Set(lockfile.values())];

  const manifests = parseManifests(root);
  const {workspaces, reasons} = matchWorkspaces(manifests, packages);

  const walked = walkLockfile(new LockfileResolver(lockfile, manifests.get(`.`)!, settings), workspaces, settings, tree);

  const project = {root, settings, layout, manifests};
  const state = readInstallState(root, layout);

  // Only the first check that finds anything is reported, since the later ones would list the consequences of the same change.
  return findFirst([
    () => [
      ...reasons,
      ...workspaces.flatMap(({folder, manifest, pkg}) => compareWithLockfile(folder, manifest, pkg, settings)),
      ...comparePortals(root, packages, settings),
    ],
    () => [...walked.reasons, ...findNewerSources(root, packages)],
    () => comparePackages(tree, walked.reached, lockfile),
    () => findMissingPackages(root, tree, lockfile),
    () => compareLinks(tree, walked.reached),
    () => findMissingWork(project, tree, state, {focus: null, areDependenciesBuilt: false}),
    () => findDisplacedBuilds(root, tree, state),
    () => findUnrecordedInputs(project, state),
  ]);
}
