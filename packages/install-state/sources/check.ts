import fs from 'fs';
import path from 'path';

import {UnreadableError} from './errors';
import {listAncestors, toProjectPath} from './files';
import {compareTree, findStamp, type FoundStamp, isFromFirstRelease} from './findStamp';
import {findUnrecordedBuilds, findUnrecordedEdits} from './inference/doubts';
import {inferMissingWork, inferMove, inferReasons} from './inference/infer';
import {listChanges} from './inputs/changes';
import {type Snapshot, takeSnapshot} from './inputs/snapshot';
import {toMap} from './json';
import {readLockfile} from './lockfile';
import {checkMachine, knowsBuilds} from './machine';
import {locateProject, type ProjectLocation} from './projectRoot';
import {INSTALLING_VARIABLE, type InstallOutcome, type Stamp} from './stamp';
import {listMissingDependencies} from './tree/directDependencies';
import {findForeignInstalls, getMainFile} from './tree/layout';
import {findMissingPackages, readTree} from './tree/readTree';
import type {Doubt, InstallVerdict, Reason} from './verdict';

export interface CheckOptions {
  /** Also looks for every installed package on disk. */
  deep?: boolean;
}

/** The workspace that a folder belongs to. */
export function findWorkspace({root, cwd}: ProjectLocation, {workspaces}: Snapshot): string {
  return listAncestors(cwd).map(folder => toProjectPath(root, folder)).find(folder => Object.hasOwn(workspaces, folder)) ?? `.`;
}

/** After a focus, only a workspace that was left out is stale. At the root, the project counts as installed as it was asked to be. */
function checkFocus(location: ProjectLocation, {recipe: {focus}, snapshot}: Stamp): Array<Reason> {
  const workspace = focus === null ? `.` : findWorkspace(location, snapshot);

  return workspace === `.` || focus?.installed.includes(workspace)
    ? []
    : [{code: `focus`, message: `the workspace ${workspace} was left out by "yarn workspaces focus"`, workspace}];
}

/** A workspace may have an rc file of its own. An install with the settings of the root or of this folder will do. */
function listChangesSince({recipe, snapshot}: Stamp, {root, cwd}: ProjectLocation): Array<Reason> {
  const listFrom = (folder: string): Array<Reason> => {
    return listChanges(root, recipe, snapshot, takeSnapshot({root, cwd: folder}, recipe, snapshot));
  };

  const changes = listFrom(root);

  return cwd !== root && changes.some(({code}) => code === `setting`) ? listFrom(cwd) : changes;
}

/** The links to the workspaces' dependencies. The pnpm linker's own state only lists the packages in its store. */
function listLinks({workspaces}: Snapshot): Array<string> {
  return Object.entries(workspaces).flatMap(([folder, {fields}]) => {
    const names = [...toMap(fields.dependencies).keys(), ...toMap(fields.devDependencies).keys()];
    return names.map(name => path.posix.join(folder, `node_modules`, name));
  });
}

function describeMissing(paths: Array<string>): Array<Reason> {
  return [...new Set(paths)].map(missing => ({code: `tree`, message: `${missing} is missing`, path: missing}));
}

function checkTree(location: ProjectLocation, snapshot: Snapshot, outcome: InstallOutcome, {deep}: CheckOptions): Array<Reason> {
  const {root} = location;
  const {layout, outputs, directDependencies, foreignDates} = outcome;

  const foreignInstalls = findForeignInstalls(root, (file, date) => date !== foreignDates[file]);
  const missing = outputs.filter(output => !fs.existsSync(path.resolve(root, output)));

  if (deep && layout.linker === `pnpm`)
    missing.push(...listLinks(snapshot).filter(link => !fs.lstatSync(path.join(root, link), {throwIfNoEntry: false})));

  const tree = deep && foreignInstalls.length + missing.length === 0 ? readTree(root, layout) : null;
  if (tree !== null)
    return findMissingPackages(root, tree, readLockfile(root));

  // After another package manager's install, listing each package that it has removed would add nothing.
  if (directDependencies !== undefined && foreignInstalls.length === 0)
    missing.push(...listMissingDependencies(root, directDependencies, findWorkspace(location, snapshot)));

  return [...foreignInstalls, ...describeMissing(missing)];
}

/** For a stamp whose tree has the packages that it lists, or is gone. */
function checkAgainstStamp(location: ProjectLocation, found: FoundStamp, hasTree: boolean, options: CheckOptions): Array<Reason> {
  const {root} = location;
  const {stamp, bond} = found;

  const outcome = stamp.outcome!;
  const mainFile = getMainFile(outcome.layout)!;

  const changes = listChangesSince(stamp, location);
  const areBuildsKnown = knowsBuilds(root, found);

  // A tree that came from elsewhere may have lost a part on its way.
  const deep = (options.deep || bond !== `own`) && changes.length === 0;

  const treeReasons: Array<Reason> = hasTree
    ? checkTree(location, stamp.snapshot, outcome, {deep})
    : [{code: `not-installed`, message: `${mainFile} is missing`, path: mainFile}];

  const reasons = [...changes, ...treeReasons, ...areBuildsKnown ? checkMachine(root, outcome) : [], ...checkFocus(location, stamp)];
  if (reasons.length > 0)
    return reasons;

  // The first release only recorded the project's path under the pnpm linker, though the builds of any linker may hold it.
  if (isFromFirstRelease(stamp) && outcome.abi !== null && outcome.root === null)
    return inferMove(root);
  if (bond !== `travelled` && areBuildsKnown)
    return [];

  return inferMissingWork(root, {focus: stamp.recipe.focus, areDependenciesBuilt: areBuildsKnown && !stamp.skipBuild});
}

function makeVerdict(reasons: Array<Reason>, findDoubts: () => Array<Doubt> = () => []): InstallVerdict {
  const doubts = reasons.length === 0 ? findDoubts() : [];
  return {upToDate: reasons.length === 0, reasons, ...doubts.length > 0 && {doubts}};
}

function checkWithoutStamp(root: string): InstallVerdict {
  return makeVerdict(inferReasons(root), () => [...findUnrecordedEdits(root), ...findUnrecordedBuilds(root)]);
}

function findDoubtsOfStamp(root: string, {stamp, bond}: FoundStamp): Array<Doubt> {
  if (isFromFirstRelease(stamp) && stamp.outcome!.abi === null)
    return findUnrecordedBuilds(root);

  const message = `its tree was built in another checkout, so whatever those builds wrote outside the tree is missing here`;
  return bond === `travelled` && stamp.outcome!.abi !== null ? [{code: `outside-tree`, message}] : [];
}

function checkProject(location: ProjectLocation, options: CheckOptions): InstallVerdict {
  const {root} = location;

  const found = findStamp(root);
  if (found === null)
    return checkWithoutStamp(root);

  const {id, isUnknown, outcome} = found.stamp;

  // An install's own scripts and hooks must be let through, or it could never succeed.
  if (outcome === null && process.env[INSTALLING_VARIABLE] === id)
    return makeVerdict([]);
  if (outcome === null)
    return makeVerdict([{code: `incomplete-install`, message: `the last install failed, was interrupted, or is still running`}]);

  const comparison = compareTree(root, found.stamp);

  // Git, a CI cache or a Yarn without Skein has put another tree there, of which the stamp says nothing.
  if (comparison === `other`)
    return checkWithoutStamp(root);

  const reasons = checkAgainstStamp(location, found, comparison === `same`, options);

  // The stamp of an unknown install tells what has changed since, but not whether anything was left out.
  return makeVerdict(isUnknown && reasons.length === 0 ? inferReasons(root) : reasons, () => findDoubtsOfStamp(root, found));
}

/** Tells whether the project around a folder needs an install. It only reads. */
export function check(cwd: string, options: CheckOptions = {}): InstallVerdict {
  try {
    return checkProject(locateProject(cwd), options);
  } catch (error) {
    if (error instanceof UnreadableError)
      return makeVerdict([{code: `unreadable`, message: error.message, path: error.path}]);

    throw error;
  }
}
