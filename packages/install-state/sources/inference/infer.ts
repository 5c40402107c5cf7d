import fs from 'fs';
import path from 'path';

import {walk} from '../digest';
import {getModifiedTime, readText, toProjectPath} from '../files';
import {readSettings} from '../inputs/settings';
import {findSources, getLocalPath} from '../inputs/sources';
import {parseManifest, readManifests} from '../inputs/workspaces';
import type {Fields} from '../json';
import {getWorkspaceFolder, splitLocator} from '../locators';
import {type LockedPackage, LOCKFILE, readLockfile} from '../lockfile';
import {findForeignInstalls, getMainFile, type Layout} from '../tree/layout';
import {findMissingPackages, readTree} from '../tree/readTree';
import type {Reason} from '../verdict';

import {findMissingBuilds} from './builds';
import {LockedGraph} from './LockedGraph';
import {compareWithLockfile} from './manifests';
import {compareLinks, comparePackages, type LockedWorkspace, walkLockfile} from './packages';

const SETTINGS = {
  nodeLinker: null,
  installStatePath: null,
  pnpmStoreFolder: null,
  defaultProtocol: null,
  packageExtensions: null,
  catalog: null,
  catalogs: null,
  enableTransparentWorkspaces: `true`,
};

function matchWorkspaces(manifests: Map<string, Fields>, packages: Array<LockedPackage>): {workspaces: Array<LockedWorkspace>, reasons: Array<Reason>} {
  const locked = new Map(packages.flatMap(pkg => {
    const folder = getWorkspaceFolder(pkg.resolution);
    return folder === null ? [] : [[folder, pkg]];
  }));

  return {
    workspaces: [...manifests].flatMap(([folder, manifest]) => locked.has(folder) ? [{folder, manifest, pkg: locked.get(folder)!}] : []),
    reasons: [...new Set([...manifests.keys(), ...locked.keys()])].filter(folder => manifests.has(folder) !== locked.has(folder)).map(workspace => {
      return {code: `workspace`, message: `the workspace ${workspace} was ${locked.has(workspace) ? `removed` : `added`}`, workspace};
    }),
  };
}

function comparePortals(root: string, packages: Array<LockedPackage>, settings: Fields): Array<Reason> {
  return packages.flatMap(pkg => {
    const folder = splitLocator(pkg.resolution).reference.startsWith(`portal:`) ? getLocalPath(root, pkg.resolution) : null;
    if (folder === null)
      return [];

    const [shown, text] = [toProjectPath(root, folder), readText(path.join(folder, `package.json`))];
    return text === null ? [{code: `source`, message: `${shown} is missing`, path: shown}] : compareWithLockfile(shown, parseManifest(shown, text), pkg, settings);
  });
}

/** Only Yarn can compute its hash of a patch or a folder. But installing an edit rewrites the lockfile, which is then the newer. */
function findNewerSources(root: string, packages: Array<LockedPackage>): Array<Reason> {
  const lockedAt = getModifiedTime(path.join(root, LOCKFILE))!;

  return findSources(root, packages.map(({resolution}) => resolution)).filter(({kind}) => kind !== `portal`).flatMap(({path: shown, dependency}): Array<Reason> => {
    const source = path.resolve(root, shown);
    const isNewer = (getModifiedTime(source) ?? Infinity) > lockedAt || [...walk(source, root)].some(([, {mtimeMs}]) => mtimeMs > lockedAt);

    return isNewer ? [{code: `source`, message: `${shown} is missing or newer than ${LOCKFILE}`, path: shown, dependency}] : [];
  });
}

function findFirst(checks: Array<() => Array<Reason>>): Array<Reason> {
  return checks.reduce<Array<Reason>>((reasons, check) => reasons.length > 0 ? reasons : check(), []);
}

/** Judges a tree that has no stamp: the manifests must agree with the lockfile, and the lockfile with the tree. */
export function inferReasons(root: string): Array<Reason> {
  const {settings} = readSettings({root, cwd: root}, SETTINGS);

  const layout: Layout = {
    linker: `${settings.nodeLinker ?? `pnp`}`,
    installState: `${settings.installStatePath ?? `.yarn/install-state.gz`}`,
    pnpmStore: `${settings.pnpmStoreFolder ?? `node_modules/.store`}`,
  };

  const mainFile = getMainFile(layout);
  const tree = mainFile !== null && fs.existsSync(path.resolve(root, mainFile)) ? readTree(root, layout) : null;

  if (mainFile === null || tree === null)
    return [{code: `not-installed`, message: mainFile === null ? `no install has been recorded` : `it hasn't been installed: there is no ${mainFile}`}];

  const foreignInstalls = findForeignInstalls(root, (_, date) => date > getModifiedTime(path.resolve(root, mainFile))!);
  if (foreignInstalls.length > 0)
    return foreignInstalls;

  const lockfile = readLockfile(root);
  const packages = [...new Set(lockfile.values())];

  const manifests = new Map([...readManifests(root)].map(([folder, text]) => [folder, parseManifest(folder, text)]));
  const {workspaces, reasons} = matchWorkspaces(manifests, packages);

  const walked = walkLockfile(new LockedGraph(lockfile, manifests.get(`.`)!, settings), workspaces, settings);

  // Each of these would only repeat the findings of the ones before it.
  return findFirst([
    () => [...reasons, ...workspaces.flatMap(({folder, manifest, pkg}) => compareWithLockfile(folder, manifest, pkg, settings)), ...comparePortals(root, packages, settings)],
    () => [...walked.reasons, ...findNewerSources(root, packages)],
    () => comparePackages(tree, walked.reached, lockfile),
    () => findMissingPackages(root, tree, lockfile),
    () => compareLinks(tree, walked.reached),
    () => findMissingBuilds(root, layout, tree, manifests),
  ]);
}
