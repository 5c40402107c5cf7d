// Yarn trusts its own records of the tree. Where the check knows better, an install would change nothing and the
// project would pass for fresh, or stay stale for ever. These repairs make Yarn do the work.
import {remove} from '@yarn-skein/core/files/remove';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {UnreadableError} from '@yarn-skein/install-state/internal/check';
import {ifPresent} from '@yarn-skein/install-state/internal/files';
import {checkMachine, type FoundStamp, isUntouched, knowsBuilds} from '@yarn-skein/install-state/internal/stamp';
import {findForeignInstalls, FOREIGN_FILES, isPackagePresent, NODE_MODULES_STATE} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

/** It's planned before an install, and only carried out if that gets as far as linking. */
export type Repair = () => Promise<void>;

function identifyFolder(folder: string): string | null {
  const stats = ifPresent(() => fs.lstatSync(folder));
  return stats?.isDirectory() ? `${stats.ino} ${stats.ctimeMs}` : null;
}

/** The install cache may replace the tree in the meantime, and what it brings is sound. */
function planRemoval(folders: Array<string>): () => void {
  const planned = folders.map(folder => ({folder, identity: identifyFolder(folder)}));

  return () => {
    const unchanged = planned.filter(({folder, identity}) => identity !== null && identity === identifyFolder(folder));

    for (const {folder} of unchanged)
      remove(folder);
  };
}

/** A file that can't be read gives nothing to repair, as Yarn then starts afresh by itself. */
async function listFolders(list: (module: typeof import('./packageFolders')) => Array<string>): Promise<Array<string>> {
  try {
    return list(await import(`./packageFolders`));
  } catch (error) {
    if (error instanceof UnreadableError)
      return [];

    throw error;
  }
}

/** npm has replaced packages in node_modules. Without its record of that folder, Yarn links them all again. */
function disownForeignTree(root: string, found: FoundStamp | null): void {
  const outcome = found?.stamp.outcome;

  if (outcome && findForeignInstalls(root, (file, date) => date !== outcome.foreignDates[file]).length > 0)
    for (const file of [NODE_MODULES_STATE, ...Object.keys(FOREIGN_FILES)])
      remove(path.join(root, file));
}

/** Yarn's hash of a build doesn't hold the platform, and a script may well keep the output that it finds. */
async function planRebuild(project: Project, found: FoundStamp | null): Promise<Repair | null> {
  const root = getRoot(project);

  const outcome = found?.stamp.outcome;
  if (!found || !outcome?.abi || !checkMachine(root, outcome).some(({code}) => code === `platform`) || !knowsBuilds(root, found))
    return null;

  const removeBuilds = planRemoval(await listFolders(({listBuildFolders}) => listBuildFolders(project, outcome.layout)));

  return async () => {
    removeBuilds();
    project.storedBuildState.clear();

    // The stamp that knew of the other platform is about to go, and this install may yet fail.
    await project.persistInstallStateFile();
  };
}

/** Yarn overlooks a package that has been emptied, and one that was lost by a copy which kept the folders' dates. */
async function planRelink(project: Project, found: FoundStamp | null): Promise<Repair | null> {
  const root = getRoot(project);
  if (getLayout(project).linker !== `node-modules` || !fs.existsSync(path.join(root, NODE_MODULES_STATE)))
    return null;

  const locations = found !== null && isUntouched(root, found.stamp)
    ? found.stamp.outcome?.directDependencies?.paths ?? []
    : await listFolders(({listNodeModulesFolders}) => listNodeModulesFolders(root));

  const lost = locations.filter(location => !isPackagePresent(root, location)).map(location => path.resolve(root, location));
  const removeRemains = planRemoval(lost);

  return async () => {
    removeRemains();

    // Yarn only lists the folders that are newer than its record.
    for (const folder of lost)
      ifPresent(() => fs.utimesSync(path.dirname(folder), new Date(), new Date()));
  };
}

export async function planRepair(project: Project, found: FoundStamp | null): Promise<Repair> {
  const repairs = [await planRebuild(project, found), await planRelink(project, found)];

  return async () => {
    disownForeignTree(getRoot(project), found);

    for (const repair of repairs)
      await repair?.();
  };
}
