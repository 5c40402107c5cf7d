import type {Part} from '@yarn-skein/core/cache/archive/entries';
import {listFolder} from '@yarn-skein/core/files/portable';
import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {getLayout} from '@yarn-skein/core/install/recipe';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {listPackageNames, listTreeFolders, type TreeFolder} from './folders';
import {LinkerRecord, RECORD_NAME} from './LinkerRecord';
import {moveAside} from './moveFiles';

const PACKAGE_MAP = `.package-map.json`;

/**
 * Each entry is renamed before it's removed. If the removal is cut short, Yarn would otherwise take what is left of an
 * unplugged package for the whole of it.
 */
export function removeEntries(folder: PortablePath, entries: Iterable<PortablePath>): void {
  for (const entry of entries)
    remove(moveAside(entry));

  for (const name of listFolder(folder).filter(name => name.startsWith(`@`) || name === `.bin`))
    removeIfEmpty(ppath.join(folder, name));
}

/** The tree as it's on disk now. It tells what the linker has made from what else lies in the same folders. */
export class InstalledTree {
  readonly root: PortablePath;
  readonly linker: string;
  readonly folders: Array<TreeFolder>;
  /** The node-modules linker's record. Under another linker, it's a leftover from when the project used that one. */
  readonly record: LinkerRecord | null;

  private readonly pnpmStore: PortablePath;

  constructor(project: Project) {
    const {linker, pnpmStore} = getLayout(project);

    this.root = project.cwd;
    this.linker = linker;
    this.pnpmStore = ppath.resolve(project.cwd, npath.toPortablePath(pnpmStore));
    this.folders = listTreeFolders(project);
    this.record = LinkerRecord.read(this.root);
  }

  get mainFolder(): PortablePath {
    return this.folders.at(-1)!.path;
  }

  /** Whether any dependency has been copied into the tree. */
  holdsPackages(): boolean {
    if (this.linker !== `node-modules`)
      return listFolder(this.linker === `pnp` ? this.mainFolder : this.pnpmStore).some(name => !name.startsWith(`.`));

    // Without its record, the linker wipes every folder that it uses, so what is there then doesn't count.
    return [...this.record?.packages ?? []].some(([location, locator]) => {
      return !/[@#](workspace|link|portal):/.test(locator) && xfs.lstatSync(location, {throwIfNoEntry: false}) !== undefined;
    });
  }

  /** The paths of the linker's packages, binaries and files in one of the tree's folders. Some may be missing. */
  listEntries(folder: PortablePath): Array<PortablePath> {
    const toPaths = (names: Array<string>): Array<PortablePath> => names.map(name => ppath.join(folder, name as PortablePath));

    if (this.linker === `pnp`)
      return toPaths(listFolder(folder).filter(name => !name.startsWith(`.`)));
    if (this.linker === `pnpm`)
      return toPaths([...listPackageNames(folder), `.store`, PACKAGE_MAP]);

    const ownFiles = folder === this.mainFolder ? toPaths([PACKAGE_MAP, RECORD_NAME]) : [];
    return [...this.record?.listChildren(folder) ?? [], ...ownFiles];
  }

  /** The tree's folders, with nothing in them but what the linker has made. */
  listParts(): Array<Required<Part>> {
    const record = this.linker === `node-modules` ? this.record : null;
    const folders = this.folders.filter(folder => this.listEntries(folder.path).length > 0);

    const entries = new Set([
      ...folders.flatMap(folder => this.listEntries(folder.path)),
      ...record?.listFolders().flatMap(folder => record.listChildren(folder)) ?? [],
    ]);

    // Users and tools also put files in each node_modules, its scopes and its .bin. There, only the linker's entries count.
    const containers = new Set([
      ...folders.map(folder => folder.path),
      ...record?.listFolders() ?? [],
      ...[...entries].map(entry => ppath.dirname(entry)),
    ]);

    const includes = (file: PortablePath): boolean => {
      const parent = ppath.dirname(file);
      const isShared = containers.has(parent) || (record?.packages.has(parent) && ppath.basename(file) === `node_modules`);

      return !isShared || entries.has(file) || containers.has(file);
    };

    return folders.map(folder => ({...folder, includes}));
  }

  /**
   * Removes all that the linker has made, so that it makes it again. Its record stays, since without one the
   * node-modules linker wipes the user's files too.
   */
  empty(): void {
    const recordFile = ppath.join(this.mainFolder, RECORD_NAME);

    // The linker only looks for missing packages in the folders that are newer than its record.
    if (xfs.existsSync(recordFile))
      xfs.utimesSync(recordFile, 0, 0);

    for (const {path: folder} of this.folders)
      removeEntries(folder, this.listEntries(folder).filter(entry => entry !== recordFile));
  }
}
