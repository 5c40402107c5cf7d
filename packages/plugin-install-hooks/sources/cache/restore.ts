import {extractArchive} from '@yarn-skein/core/cache/archive/extract';
import {listFolder, makeIgnoredFolder} from '@yarn-skein/core/files/portable';
import {remove} from '@yarn-skein/core/files/remove';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getLayout} from '@yarn-skein/core/install/recipe';
import {type InstallState, readInstallState, type TreeLayout} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {findUnmetCondition} from './builds/conditions';
import {ARCHIVE_VERSIONS, checkIndex, getUnbuiltPart, type Index, PACKAGES_PART, STATE_PART} from './format';
import {digestResolution} from './resolution';
import {listTreeFolders} from './tree/folders';
import {move} from './tree/moveFiles';
import {findStagedFolder, replaceTree} from './tree/replaceTree';
import {makeSeal, type Seal} from './tree/seal';

/**
 * An archive is unpacked here first. The folder is in the project, so that moving the packages into place is a rename. If a
 * restore is killed, the next one deletes what is left here and never uses it.
 */
const STAGING_FOLDER = `.yarn/restoring`;

export interface RestoredTree {
  index: Index;
  /** Null under Plug'n'Play, whose linker runs as usual. */
  state: InstallState | null;
  /** Why each of the builds that can't be reused here must run again, by Yarn's hash of its locator. */
  reruns: Map<string, string>;
  seal: Seal | null;
  /** Whether the project had packages before, which the restore has thrown away. */
  hasReplacedPackages: boolean;
}

/** Where each part that an archive may hold will end up. It throws for an archive that isn't of this install's tree. */
function listParts(project: Project, index: Index, cacheFolder: PortablePath): Map<string, PortablePath> {
  checkIndex(index);

  if (index.resolution !== undefined && index.resolution !== digestResolution(project))
    throw new Error(`it was saved for another resolution of the same lockfile`);

  return new Map([
    ...listTreeFolders(project).map(({name, path}) => [name, path] as const),
    ...Object.values(index.builds).flat().map(folder => [getUnbuiltPart(folder), ppath.resolve(project.cwd, folder)] as const),
    [getLayout(project).linker === `pnp` ? PACKAGES_PART : STATE_PART, cacheFolder],
  ]);
}

function listReruns(project: Project, {records = {}}: Index): RestoredTree[`reruns`] {
  return new Map(Object.entries(records).flatMap(([locatorHash, {rerun, conditions}]) => {
    const reason = rerun ?? findUnmetCondition(project, conditions);
    return reason === null ? [] : [[locatorHash, reason]];
  }));
}

/** Puts a staged package back to what it was before its build, so that the build finds what it would in a clean install. */
function undoBuild(project: Project, staging: PortablePath, folder: PortablePath): void {
  const built = findStagedFolder(listTreeFolders(project), staging, ppath.resolve(project.cwd, folder));
  const unbuilt = ppath.join(staging, getUnbuiltPart(folder));

  if (built === null || !xfs.existsSync(unbuilt))
    throw new Error(`its copy of ${folder} is damaged`);

  for (const name of listFolder(built).filter(name => name !== `node_modules`))
    remove(ppath.join(built, name));
  for (const name of listFolder(unbuilt))
    move(ppath.join(unbuilt, name), ppath.join(built, name));
}

/** Yarn's cache may be shared with other projects, so what it has already is kept. */
function addPackages(staged: PortablePath, cacheFolder: PortablePath): void {
  for (const name of listFolder(staged).filter(name => name.endsWith(`.zip`) && xfs.lstatSync(ppath.join(staged, name)).isFile()))
    if (!xfs.existsSync(ppath.join(cacheFolder, name)))
      move(ppath.join(staged, name), ppath.join(cacheFolder, name));
}

function readStagedState(staging: PortablePath, layout: TreeLayout): InstallState {
  const state = readInstallState(npath.fromPortablePath(staging), {...layout, installState: STATE_PART});
  if (!(state?.linkersCustomData instanceof Map && state.skippedBuilds instanceof Set))
    throw new Error(`its install state is damaged`);

  return state;
}

/** The project is only touched once the whole archive has proved sound. */
export async function restoreTree(
  project: Project,
  {cache}: InstallOptions,
  key: string,
  archive: AsyncIterable<Buffer>,
): Promise<RestoredTree> {
  const layout = getLayout(project);

  const staging = ppath.join(project.cwd, STAGING_FOLDER);
  const cacheFolder = cache.cwd;
  const followsKilledRestore = xfs.existsSync(staging);

  try {
    remove(staging);
    makeIgnoredFolder(staging);

    const index = await extractArchive<Index>(archive, {
      key,
      versions: ARCHIVE_VERSIONS,
      folder: staging,
      listParts: index => listParts(project, index, cacheFolder),
    });

    const state = layout.linker === `pnp` ? null : readStagedState(staging, layout);
    const reruns = listReruns(project, index);

    for (const locatorHash of reruns.keys())
      for (const folder of index.records![locatorHash].hasUnbuiltCopy ? index.builds[locatorHash] : [])
        undoBuild(project, staging, folder);

    if (!cache.immutable)
      addPackages(ppath.join(staging, PACKAGES_PART), cacheFolder);

    const {holdsUsersFiles, hasReplacedPackages} = replaceTree(project, {staging, followsKilledRestore});
    const isClean = index.records !== undefined && reruns.size === 0 && !holdsUsersFiles;

    return {index, state, reruns, hasReplacedPackages, seal: isClean ? makeSeal(project, index.records!) : null};
  } finally {
    remove(staging);
  }
}
