import path from 'path';

import {UnreadableError} from '../errors';
import {getModifiedTime} from '../files';
import type {InstallFocus} from '../inputs/snapshot';
import {toMap} from '../json';
import {getPlainLocator} from '../locators';
import {type LockedPackage, LOCKFILE, readLockfile} from '../lockfile';
import {hasLinked, readInstallState} from '../tree/installState';
import {getTreeDate} from '../tree/layout';
import {readTree} from '../tree/readTree';
import type {RecordedTree} from '../tree/RecordedTree';

import {LockfileResolver} from './LockfileResolver';
import {isForThisPlatform, type LockedWorkspace, matchWorkspaces} from './packages';
import {parseManifests, readLayout} from './project';

/** The packages that a production install of every workspace has. */
function listProductionPackages(graph: LockfileResolver, workspaces: Array<LockedWorkspace>): Set<LockedPackage> {
  const manifests = new Map(workspaces.map(({pkg, manifest}) => [pkg, manifest]));
  const reached = new Set(manifests.keys());

  for (const parent of reached) {
    const {version = parent.version, dependencies, devDependencies} = manifests.get(parent) ?? {};
    const isDevOnly = (name: string): boolean => toMap(devDependencies).has(name) && !toMap(dependencies).has(name);

    for (const {name, pkg} of graph.listDependencies(parent, version))
      if (pkg !== undefined && !isDevOnly(name))
        reached.add(pkg);
  }

  return reached;
}

/** For each package that a workspace only needs for development, whether it's installed. */
function probeDevDependencies(tree: RecordedTree, graph: LockfileResolver, workspaces: Array<LockedWorkspace>): Array<boolean> {
  const productionPackages = listProductionPackages(graph, workspaces);
  const productionLocators = new Set([...productionPackages].map(({resolution}) => getPlainLocator(resolution)));

  return workspaces.flatMap(({pkg: parent, manifest}) => {
    const dependencies = graph.listDependencies(parent, manifest.version ?? `0.0.0`);
    const devOnly = dependencies.filter(({pkg}) => pkg !== undefined && !productionPackages.has(pkg) && isForThisPlatform(pkg));

    return devOnly.map(({name}) => {
      // A production package may have brought another version of the same name.
      const actual = tree.resolve(parent.resolution, name);
      return actual !== undefined && !productionLocators.has(actual);
    });
  });
}

function readProductionFocus(root: string): InstallFocus | null {
  const {settings, layout} = readLayout(root);

  const treeDate = getTreeDate(root, layout);
  const tree = treeDate === null ? null : readTree(root, layout);
  if (tree === null)
    return null;

  // A full tree looks the same after a pull that brings the project's first dev dependency.
  const isLockfileNewer = (getModifiedTime(path.join(root, LOCKFILE)) ?? 0) > treeDate!;
  if (isLockfileNewer && hasLinked(readInstallState(root, layout)))
    return null;

  const manifests = parseManifests(root);
  const lockfile = readLockfile(root);

  const graph = new LockfileResolver(lockfile, manifests.get(`.`)!, settings);
  const {workspaces} = matchWorkspaces(manifests, [...new Set(lockfile.values())]);

  const probes = probeDevDependencies(tree, graph, workspaces);
  if (probes.length === 0 || probes.includes(true))
    return null;

  return {requested: null, installed: [...manifests.keys()].sort(), production: true};
}

/** Recognises a tree from `yarn workspaces focus --production` by its lack of every package that only development needs. */
export function inferProductionFocus(root: string): InstallFocus | null {
  try {
    return readProductionFocus(root);
  } catch (error) {
    if (error instanceof UnreadableError)
      return null;

    throw error;
  }
}
