// Yarn trusts its own records of the tree. Where the check knows better, an install would change nothing and the
// project would pass for fresh, or stay stale for ever. These repairs make Yarn do the work.
import {ifPresent} from '@yarn-skein/core/files/portable';
import {remove} from '@yarn-skein/core/files/remove';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {UnreadableError} from '@yarn-skein/install-state/internal/check';
import {checkMachine, type FoundStamp, isUntouched, knowsBuilds} from '@yarn-skein/install-state/internal/stamp';
import {findForeignInstalls, FOREIGN_FILES, isPackagePresent, NODE_MODULES_STATE} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/** It's planned before an install, and only carried out if that gets as far as linking. */
export type Repair = () => Promise<void>;

function identifyFolder(folder: PortablePath): string | null {
  const stats = ifPresent(() => xfs.lstatSync(folder));
  return stats?.isDirectory() ? `${stats.ino} ${stats.ctimeMs}` : null;
}

/** A folder is only removed if it's still the same by then. The install cache may have put a sound one in its place. */
function planRemoval(folders: Array<PortablePath>): () => void {
  const planned = folders.map(folder => ({folder, identity: identifyFolder(folder)}));

  return () => {
    const unchanged = planned.filter(({folder, identity}) => identity !== null && identity === identifyFolder(folder));

    for (const {folder} of unchanged)
      remove(folder);
  };
}

/** A file that can't be read gives nothing to repair, as Yarn then starts afresh by itself. */
async function listFolders(list: (module: typeof import('./packageFolders')) => Array<PortablePath>): Promise<Array<PortablePath>> {
  try {
    return list(await import(`./packageFolders`));
  } catch (error) {
    if (error instanceof UnreadableError)
      return [];

    throw error;
  }
}

/** npm has replaced packages in node_modules. Without its record of that folder, Yarn links them all again. */
function disownForeignTree(project: Project, found: FoundStamp | null): void {
  const root = getRoot(project);
  const outcome = found?.stamp.outcome;

  if (outcome && findForeignInstalls(root, (file, date) => date !== outcome.foreignDates[file]).length > 0)
    for (const file of [NODE_MODULES_STATE, ...Object.keys(FOREIGN_FILES)])
      remove(ppath.join(project.cwd, file as PortablePath));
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

    // This install may yet fail, after it has replaced the stamp that tells of the other platform. The next one must still build.
    await project.persistInstallStateFile();
  };
}

/** Yarn overlooks a package that has been emptied, and one that was lost by a copy which kept the folders' dates. */
async function planRelink(project: Project, found: FoundStamp | null): Promise<Repair | null> {
  const root = getRoot(project);
  if (getLayout(project).linker !== `node-modules` || !xfs.existsSync(ppath.join(project.cwd, NODE_MODULES_STATE)))
    return null;

  const locations = found !== null && isUntouched(root, found.stamp)
    ? (found.stamp.outcome?.directDependencies?.paths ?? []).map(location => ppath.resolve(project.cwd, npath.toPortablePath(location)))
    : await listFolders(({listNodeModulesFolders}) => listNodeModulesFolders(project));

  const lost = locations.filter(location => !isPackagePresent(root, npath.fromPortablePath(location)));
  const removeRemains = planRemoval(lost);

  return async () => {
    removeRemains();

    // Yarn only looks for missing packages in the folders that are newer than its record.
    for (const folder of lost)
      ifPresent(() => xfs.utimesSync(ppath.dirname(folder), new Date(), new Date()));
  };
}

export async function planRepair(project: Project, found: FoundStamp | null): Promise<Repair> {
  const repairs = [await planRebuild(project, found), await planRelink(project, found)];

  return async () => {
    disownForeignTree(project, found);

    for (const repair of repairs)
      await repair?.();
  };
}
