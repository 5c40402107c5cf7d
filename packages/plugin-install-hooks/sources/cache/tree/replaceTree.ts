import {ifPresent, listFolder} from '@yarn-skein/core/files/portable';
import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {getLayout} from '@yarn-skein/core/install/recipe';
import {FOREIGN_FILES, NODE_MODULES_STATE, PNP_FILE} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';

import {findForeignInstall, isInside, listPackageNames, type TreeFolder} from './folders';
import {InstalledTree, removeEntries} from './InstalledTree';
import {LinkerRecord, RECORD_NAME} from './LinkerRecord';
import {copy, move} from './moveFiles';

/** The hidden folders that a package manager fills. */
const TOOL_FOLDERS = [`.bin`, `.store`] as Array<PortablePath>;

function lstat(file: PortablePath): Stats | null {
  return ifPresent(() => xfs.lstatSync(file));
}

function listHidden(folder: PortablePath): Array<PortablePath> {
  return listFolder(folder).filter(name => name.startsWith(`.`));
}

function listBinaries(folder: PortablePath): Array<PortablePath> {
  return listFolder(ppath.join(folder, `.bin`)).map(name => `.bin/${name}` as PortablePath);
}

/** Where a path of the tree is in the staging folder. Null unless it's a real folder there, reached through no link. */
export function findStagedFolder(folders: Array<TreeFolder>, staging: PortablePath, folder: PortablePath): PortablePath | null {
  const parent = folders.find(candidate => isInside(folder, candidate.path));
  if (parent === undefined)
    return null;

  const staged = ppath.join(xfs.realpathSync(staging), parent.name, ppath.relative(parent.path, folder));
  return ifPresent(() => xfs.realpathSync(staged)) === staged && lstat(staged)!.isDirectory() ? staged : null;
}

/**
 * The node-modules linker doesn't touch a package that stays at its place. So a link that the user has put there in its
 * stead survives, as `npm link` makes one, and so does what has been added to the package's own node_modules. Returns
 * whether there was any such thing.
 */
function carryOverAdditions({root, folders}: InstalledTree, record: LinkerRecord, staging: PortablePath): boolean {
  const next = LinkerRecord.read(root, ppath.join(staging, folders.at(-1)!.name, RECORD_NAME));
  let count = 0;

  for (const [location, locator] of record.packages) {
    const staged = next?.packages.get(location) === locator ? findStagedFolder(folders, staging, location) : null;
    if (staged === null)
      continue;

    if (lstat(location)?.isSymbolicLink()) {
      remove(staged);
      xfs.symlinkSync(xfs.readlinkSync(location), staged, `junction`);
      count++;
      continue;
    }

    const nested = ppath.join(location, `node_modules`);
    const recorded = new Set([...record.listChildren(nested), ppath.join(nested, `.bin`)]);

    for (const name of [...listPackageNames(nested), ...listHidden(nested)]) {
      const [from, to] = [ppath.join(nested, name), ppath.join(staged, `node_modules`, name)];

      if (!recorded.has(from) && lstat(to) === null) {
        copy(from, to);
        count++;
      }
    }
  }

  return count > 0;
}

/** What a normal install would remove or replace in a folder. Hidden folders, such as tools' caches, always stay. */
function listOutdatedEntries(tree: InstalledTree, folder: PortablePath, {startsAfresh}: {startsAfresh: boolean}): Array<PortablePath> {
  const unrecorded = startsAfresh && tree.linker === `node-modules` ? [...listPackageNames(folder), ...TOOL_FOLDERS] : [];
  return [...tree.listEntries(folder), ...tree.record?.listChildren(folder) ?? [], ...unrecorded.map(name => ppath.join(folder, name))];
}

/**
 * Moves a staged folder's content into place. The folder itself stays, as it may be a volume or a link. The linker's record
 * is moved last, since Yarn trusts the rest as soon as that is there.
 */
function fill(folder: PortablePath, staged: PortablePath): void {
  const hidden = listHidden(staged).filter(name => name !== `.bin`);
  hidden.sort((a, b) => Number(a === RECORD_NAME) - Number(b === RECORD_NAME));

  for (const name of [...listPackageNames(staged), ...listBinaries(staged), ...hidden]) {
    xfs.mkdirSync(ppath.dirname(ppath.join(folder, name)), {recursive: true});

    remove(ppath.join(folder, name));
    move(ppath.join(staged, name), ppath.join(folder, name));
  }
}

/** Makes the targets of a .bin executable. The linker does so for a workspace's binaries too, and those aren't in the archive. */
function markBinaries(root: PortablePath, folder: PortablePath): void {
  for (const name of listBinaries(folder)) {
    const target = ifPresent(() => xfs.realpathSync(ppath.join(folder, name)));

    if (target !== null && isInside(target, root))
      xfs.chmodSync(target, 0o755);
  }
}

/** The workspaces' node_modules of the old tree, some of whose workspaces may be gone. */
function listFormerFolders({root, linker, record}: InstalledTree): Array<PortablePath> {
  if (linker === `pnp` || record === null)
    return [];

  const isInsidePackage = (folder: PortablePath): boolean => {
    return ppath.relative(root, ppath.dirname(folder)).split(ppath.sep).includes(`node_modules`);
  };

  return record.listFolders().filter(folder => isInside(folder, root) && !isInsidePackage(folder));
}

export interface Replacement {
  /** Whether a package holds something of the user's that was carried over. */
  holdsUsersFiles: boolean;
  hasReplacedPackages: boolean;
}

export interface ReplaceOptions {
  /** The folder that an archive has been unpacked to. */
  staging: PortablePath;
  /** Such a restore may have left packages in any folder, and no record of them. */
  followsKilledRestore: boolean;
}

/**
 * Moves an unpacked tree into place. Yarn's records go first and come back last, so that a project whose restore is killed
 * looks as if it had never been installed.
 */
export function replaceTree(project: Project, {staging, followsKilledRestore}: ReplaceOptions): Replacement {
  const tree = new InstalledTree(project);
  const {root, linker, record, folders} = tree;
  const hasReplacedPackages = tree.holdsPackages();

  // After another package manager's install, what the record doesn't list is that one's and not the user's.
  const isTrusted = findForeignInstall(root) === undefined;

  const holdsUsersFiles = linker === `node-modules` && record !== null && isTrusted && carryOverAdditions(tree, record, staging);

  for (const file of [getLayout(project).installState, NODE_MODULES_STATE, PNP_FILE, ...Object.keys(FOREIGN_FILES)])
    remove(ppath.resolve(root, npath.toPortablePath(file)));

  project.storedBuildState.clear();
  project.installStateChecksum = null;

  const stagedFolders = folders.filter(({name}) => xfs.existsSync(ppath.join(staging, name)));
  const refilled = new Set(stagedFolders.map(folder => folder.path));

  for (const folder of new Set([...listFormerFolders(tree), ...folders.map(folder => folder.path)])) {
    // The node-modules linker starts afresh in a folder that it's to fill and has no record of.
    const isRecorded = isTrusted && record !== null && record.listChildren(folder).length > 0;
    const startsAfresh = refilled.has(folder) ? !isRecorded : followsKilledRestore && record === null;

    removeEntries(folder, listOutdatedEntries(tree, folder, {startsAfresh}));

    if (!refilled.has(folder))
      removeIfEmpty(folder);
  }

  for (const {name, path: folder} of stagedFolders) {
    xfs.mkdirSync(folder, {recursive: true});
    fill(folder, ppath.join(staging, name));
  }

  for (const folder of linker === `node-modules` ? refilled : [])
    markBinaries(xfs.realpathSync(root), folder);

  return {holdsUsersFiles, hasReplacedPackages};
}
