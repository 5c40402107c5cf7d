import {extractArchive} from '@yarn-skein/core/cache/archive/extract';
import {remove} from '@yarn-skein/core/files/remove';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {listFolder, makeIgnoredFolder} from '@yarn-skein/install-state/internal/files';
import {type InstallState, readInstallState} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import {findUnmetCondition} from './builds/conditions';
import {ARCHIVE_VERSIONS, checkIndex, getUnbuiltPart, type Index, PACKAGES_PART, STATE_PART} from './format';
import {digestResolution} from './resolution';
import {listTreeFolders} from './tree/folders';
import {move} from './tree/moveFiles';
import {findStagedFolder, replaceTree} from './tree/replaceTree';
import {makeSeal, type Seal} from './tree/seal';

/** In the project, so that moving out of it is a rename. What a killed restore leaves here is only ever deleted. */
const STAGING_FOLDER = `.yarn/restoring`;

export interface RestoredTree {
  index: Index;
  /** Null under Plug'n'Play, whose linker runs as usual. */
  state: InstallState | null;
  /** Why each of the builds that can't be reused here must run again, by Yarn's hash of its locator. */
  reruns: Map<string, string>;
  seal: Seal | null;
}

/** Where each part that an archive may hold will end up. It throws for an archive that isn't of this install's tree. */
function listParts(project: Project, index: Index, cacheFolder: string): Map<string, string> {
  checkIndex(index);

  if (index.resolution !== undefined && index.resolution !== digestResolution(project))
    throw new Error(`it was saved for another resolution of the same lockfile`);

  return new Map([
    ...listTreeFolders(project).map(({name, path}) => [name, path] as const),
    ...Object.values(index.builds).flat().map(folder => [getUnbuiltPart(folder), path.resolve(getRoot(project), folder)] as const),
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
function undoBuild(project: Project, staging: string, folder: string): void {
  const built = findStagedFolder(listTreeFolders(project), staging, path.resolve(getRoot(project), folder));
  const unbuilt = path.join(staging, getUnbuiltPart(folder));

  if (built === null || !fs.existsSync(unbuilt))
    throw new Error(`its copy of ${folder} is damaged`);

  for (const name of listFolder(built).filter(name => name !== `node_modules`))
    remove(path.join(built, name));
  for (const name of listFolder(unbuilt))
    move(path.join(unbuilt, name), path.join(built, name));
}

/** Yarn's cache may be shared with other projects, so what it has already is kept. */
function addPackages(staged: string, cacheFolder: string): void {
  for (const name of listFolder(staged).filter(name => name.endsWith(`.zip`) && fs.lstatSync(path.join(staged, name)).isFile()))
    if (!fs.existsSync(path.join(cacheFolder, name)))
      move(path.join(staged, name), path.join(cacheFolder, name));
}

/** The project is only touched once the whole archive has proved sound. */
export async function restoreTree(project: Project, {cache}: InstallOptions, key: string, archive: AsyncIterable<Buffer>): Promise<RestoredTree> {
  const layout = getLayout(project);

  const staging = path.join(getRoot(project), STAGING_FOLDER);
  const cacheFolder = npath.fromPortablePath(cache.cwd);
  const followsKilledRestore = fs.existsSync(staging);

  try {
    remove(staging);
    makeIgnoredFolder(staging);

    const index = await extractArchive<Index>(archive, {
      key,
      versions: ARCHIVE_VERSIONS,
      folder: staging,
      listParts: index => listParts(project, index, cacheFolder),
    });

    const state = layout.linker === `pnp` ? null : readInstallState(staging, {...layout, installState: STATE_PART});
    if (layout.linker !== `pnp` && !(state?.linkersCustomData instanceof Map && state.skippedBuilds instanceof Set))
      throw new Error(`its install state is damaged`);

    const reruns = listReruns(project, index);

    for (const locatorHash of reruns.keys())
      for (const folder of index.records![locatorHash].hasUnbuiltCopy ? index.builds[locatorHash] : [])
        undoBuild(project, staging, folder);

    if (!cache.immutable)
      addPackages(path.join(staging, PACKAGES_PART), cacheFolder);

    const {holdsUsersFiles} = replaceTree(project, {staging, followsKilledRestore});
    const isClean = index.records !== undefined && reruns.size === 0 && !holdsUsersFiles;

    return {index, state, reruns, seal: isClean ? makeSeal(project, index.records!) : null};
  } finally {
    remove(staging);
  }
}
