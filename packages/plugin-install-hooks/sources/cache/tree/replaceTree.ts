import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {getLayout} from '@yarn-skein/core/install/recipe';
import {ifPresent, listFolder} from '@yarn-skein/install-state/internal/files';
import {findForeignInstalls, FOREIGN_FILES, listPackages, NODE_MODULES_STATE, PNP_FILE} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

import {isInside, type TreeFolder} from './folders';
import {InstalledTree, removeEntries} from './InstalledTree';
import {LinkerRecord, RECORD_NAME} from './LinkerRecord';
import {copy, move} from './moveFiles';

function lstat(file: string): fs.Stats | null {
  return ifPresent(() => fs.lstatSync(file));
}

function listHidden(folder: string): Array<string> {
  return listFolder(folder).filter(name => name.startsWith(`.`));
}

function listBinaries(folder: string): Array<string> {
  return listFolder(path.join(folder, `.bin`)).map(name => path.join(`.bin`, name));
}

/** Where a path of the tree is in the staging folder. Null unless it's a real folder there, reached through no link. */
export function findStagedFolder(folders: Array<TreeFolder>, staging: string, folder: string): string | null {
  const parent = folders.find(candidate => isInside(folder, candidate.path));
  if (parent === undefined)
    return null;

  const staged = path.join(fs.realpathSync(staging), parent.name, path.relative(parent.path, folder));
  return ifPresent(() => fs.realpathSync(staged)) === staged && lstat(staged)!.isDirectory() ? staged : null;
}

/**
 * The node-modules linker doesn't touch a package that stays at its place. So a link that the user has put there in its
 * stead survives, as `npm link` makes one, and so does what has been added to the package's own node_modules. Returns
 * whether there was any such thing.
 */
function carryOverAdditions({root, folders}: InstalledTree, record: LinkerRecord, staging: string): boolean {
  const next = LinkerRecord.read(root, path.join(staging, folders.at(-1)!.name, RECORD_NAME));
  let count = 0;

  for (const [location, locator] of record.packages) {
    const staged = next?.packages.get(location) === locator ? findStagedFolder(folders, staging, location) : null;
    if (staged === null)
      continue;

    if (lstat(location)?.isSymbolicLink()) {
      remove(staged);
      fs.symlinkSync(fs.readlinkSync(location), staged, `junction`);
      count++;
      continue;
    }

    const nested = path.join(location, `node_modules`);
    const recorded = new Set([...record.listChildren(nested), path.join(nested, `.bin`)]);

    for (const name of [...listPackages(nested), ...listHidden(nested)]) {
      const [from, to] = [path.join(nested, name), path.join(staged, `node_modules`, name)];

      if (!recorded.has(from) && lstat(to) === null) {
        copy(from, to);
        count++;
      }
    }
  }

  return count > 0;
}

/** What a normal install would remove or replace in a folder. Hidden folders, such as tools' caches, always stay. */
function listOutdatedEntries(tree: InstalledTree, folder: string, {startsAfresh}: {startsAfresh: boolean}): Array<string> {
  const unrecorded = startsAfresh && tree.linker === `node-modules` ? [...listPackages(folder), `.bin`, `.store`] : [];
  return [...tree.listEntries(folder), ...tree.record?.listChildren(folder) ?? [], ...unrecorded.map(name => path.join(folder, name))];
}

/**
 * The folder itself stays, as it may be a volume or a link. With the linker's record comes its trust in the
 * rest, so that is the last.
 */
function fill(folder: string, staged: string): void {
  const hidden = listHidden(staged).filter(name => name !== `.bin`);
  hidden.sort((a, b) => Number(a === RECORD_NAME) - Number(b === RECORD_NAME));

  for (const name of [...listPackages(staged), ...listBinaries(staged), ...hidden]) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), {recursive: true});

    remove(path.join(folder, name));
    move(path.join(staged, name), path.join(folder, name));
  }
}

/** The node-modules linker does this to a workspace's binaries too, and those aren't in the archive. */
function markBinaries(root: string, folder: string): void {
  for (const name of listBinaries(folder)) {
    const target = ifPresent(() => fs.realpathSync(path.join(folder, name)));

    if (target !== null && isInside(target, root))
      fs.chmodSync(target, 0o755);
  }
}

export interface ReplaceOptions {
  /** The folder that an archive has been unpacked to. */
  staging: string;
  /** Such a restore may have left packages in any folder, and no record of them. */
  followsKilledRestore: boolean;
}

/**
 * Until it's done, the project looks as if it had never been installed. It tells whether any package holds
 * something of the user's.
 */
export function replaceTree(project: Project, {staging, followsKilledRestore}: ReplaceOptions): {holdsUsersFiles: boolean} {
  const tree = new InstalledTree(project);
  const {root, linker, record, folders} = tree;

  // After another package manager's install, what the record doesn't list is that one's and not the user's.
  const isTrusted = findForeignInstalls(root, () => true).length === 0;

  const holdsUsersFiles = linker === `node-modules` && record !== null && isTrusted && carryOverAdditions(tree, record, staging);

  for (const file of [getLayout(project).installState, NODE_MODULES_STATE, PNP_FILE, ...Object.keys(FOREIGN_FILES)])
    remove(path.resolve(root, file));

  project.storedBuildState.clear();
  project.installStateChecksum = null;

  const stagedFolders = folders.filter(({name}) => fs.existsSync(path.join(staging, name)));
  const refilled = new Set(stagedFolders.map(folder => folder.path));

  // The old tree may have had workspaces that are gone.
  const isOutermost = (folder: string): boolean => !path.relative(root, path.dirname(folder)).split(path.sep).includes(`node_modules`);
  const formerFolders = linker === `pnp` ? [] : record?.listFolders().filter(folder => isInside(folder, root) && isOutermost(folder)) ?? [];

  for (const folder of new Set([...formerFolders, ...folders.map(folder => folder.path)])) {
    // The node-modules linker starts afresh in a folder that it's to fill and has no record of.
    const isRecorded = isTrusted && record !== null && record.listChildren(folder).length > 0;
    const startsAfresh = refilled.has(folder) ? !isRecorded : followsKilledRestore && record === null;

    removeEntries(folder, listOutdatedEntries(tree, folder, {startsAfresh}));

    if (!refilled.has(folder))
      removeIfEmpty(folder);
  }

  for (const {name, path: folder} of stagedFolders) {
    fs.mkdirSync(folder, {recursive: true});
    fill(folder, path.join(staging, name));
  }

  for (const folder of linker === `node-modules` ? refilled : [])
    markBinaries(fs.realpathSync(root), folder);

  return {holdsUsersFiles};
}
