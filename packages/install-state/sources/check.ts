import fs from 'fs';
import path from 'path';

import {UnreadableError} from './errors';
import {listAncestors, toProjectPath} from './files';
import {inferReasons} from './inference/infer';
import {listChanges} from './inputs/changes';
import {type Snapshot, takeSnapshot} from './inputs/snapshot';
import {toMap} from './json';
import {readLockfile} from './lockfile';
import {getPlatformName} from './platform';
import {locateProject, type Location} from './projectRoot';
import {INSTALLING_VARIABLE, type Outcome, readStamp, type Stamp} from './stamp';
import {findForeignInstalls, getMainFile, identifyTree, statTree} from './tree/layout';
import {findMissingPackages, readTree} from './tree/readTree';
import type {Reason, Verdict} from './verdict';

export interface CheckOptions {
  /** Also looks for every installed package on disk. */
  deep?: boolean;
}

/** The workspace that a folder belongs to. */
export function findWorkspace({root, cwd}: Location, {snapshot}: Stamp): string {
  return listAncestors(cwd).map(folder => toProjectPath(root, folder)).find(folder => Object.hasOwn(snapshot.workspaces, folder)) ?? `.`;
}

/** The root stands for the project, which is installed as it was asked to be. */
function checkFocus(location: Location, stamp: Stamp): Array<Reason> {
  const {focus} = stamp.recipe;
  const workspace = focus === null ? `.` : findWorkspace(location, stamp);

  return workspace === `.` || focus?.installed.includes(workspace)
    ? []
    : [{code: `focus`, message: `the workspace ${workspace} was left out by "yarn workspaces focus"`, workspace}];
}

/** A workspace may have an rc file of its own. An install with the settings of the root or of this folder will do. */
function listChangesSince({recipe, snapshot}: Stamp, {root, cwd}: Location): Array<Reason> {
  const listFrom = (folder: string): Array<Reason> => listChanges(root, recipe, snapshot, takeSnapshot({root, cwd: folder}, recipe, snapshot));
  const changes = listFrom(root);

  return cwd !== root && changes.some(({code}) => code === `setting`) ? listFrom(cwd) : changes;
}

function checkMachine(root: string, outcome: Outcome): Array<Reason> {
  const reasons: Array<Reason> = [];

  if (outcome.root !== null && outcome.root !== root)
    reasons.push({code: `tree`, message: `the project has moved from ${outcome.root}, and its tree holds absolute paths`});
  if (outcome.platform !== null && outcome.platform !== getPlatformName())
    reasons.push({code: `platform`, message: `packages were installed for ${outcome.platform}, and this is ${getPlatformName()}`});
  if (outcome.abi !== null && outcome.abi !== process.versions.modules)
    reasons.push({code: `platform`, message: `packages were built for Node ABI ${outcome.abi}, and Node ${process.version} has ${process.versions.modules}`});

  return reasons;
}

/** The pnpm linker's state only has its store. */
function listLinks({workspaces}: Snapshot): Array<string> {
  return Object.entries(workspaces).flatMap(([folder, {fields}]) => {
    return [...toMap(fields.dependencies).keys(), ...toMap(fields.devDependencies).keys()].map(name => path.posix.join(folder, `node_modules`, name));
  });
}

function checkTree(root: string, snapshot: Snapshot, {layout, outputs, foreignDates}: Outcome, {deep}: CheckOptions): Array<Reason> {
  const lostLinks = deep && layout.linker === `pnpm` ? listLinks(snapshot).filter(link => !fs.lstatSync(path.join(root, link), {throwIfNoEntry: false})) : [];

  const reasons = [
    ...findForeignInstalls(root, (file, date) => date !== foreignDates[file]),
    ...[...new Set([...outputs, ...lostLinks])].filter(output => !fs.existsSync(path.resolve(root, output))).map((output): Reason => ({code: `tree`, message: `${output} is missing`, path: output})),
  ];

  const tree = deep && reasons.length === 0 ? readTree(root, layout) : null;
  return tree ? findMissingPackages(root, tree, readLockfile(root)) : reasons;
}

function listReasons(location: Location, options: CheckOptions): Array<Reason> {
  const {root} = location;

  const stamp = readStamp(root);
  if (stamp === null)
    return inferReasons(root);

  const {id, snapshot, outcome} = stamp;

  // An install's own scripts must be let through, or it could never succeed.
  if (outcome === null)
    return process.env[INSTALLING_VARIABLE] === id ? [] : [{code: `incomplete-install`, message: `the last install failed, was interrupted, or is still running`}];

  const isUntouched = outcome.treeStats !== null && outcome.treeStats === statTree(root, outcome.layout);
  const tree = isUntouched ? outcome.tree : identifyTree(root, outcome.layout, Object.keys(snapshot.workspaces));

  // Git, a CI cache or a Yarn without Skein has put another tree there, of which the stamp says nothing.
  if (tree !== null && tree !== outcome.tree)
    return inferReasons(root);

  const changes = listChangesSince(stamp, location);
  const mainFile = getMainFile(outcome.layout)!;

  return [
    ...changes,
    ...tree === null ? [{code: `not-installed`, message: `${mainFile} is missing`, path: mainFile} as const] : checkTree(root, snapshot, outcome, {deep: options.deep && changes.length === 0}),
    ...checkMachine(root, outcome),
    ...checkFocus(location, stamp),
  ];
}

/** Tells whether the project around a folder needs an install. It only reads. */
export function check(cwd: string, options: CheckOptions = {}): Verdict {
  try {
    const reasons = listReasons(locateProject(cwd), options);
    return {upToDate: reasons.length === 0, reasons};
  } catch (error) {
    if (error instanceof UnreadableError)
      return {upToDate: false, reasons: [{code: `unreadable`, message: error.message, path: error.path}]};

    throw error;
  }
}
