import type {Part} from '@yarn-skein/core/cache/archive/entries';
import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {listFolder} from '@yarn-skein/install-state/internal/files';
import {listPackages} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

import {listTreeFolders, type TreeFolder} from './folders';
import {LinkerRecord, RECORD_NAME} from './LinkerRecord';
import {moveAside} from './moveFiles';

const PACKAGE_MAP = `.package-map.json`;

/** Yarn trusts an unplugged package that has its marker, so none may be left half removed. */
export function removeEntries(folder: string, entries: Iterable<string>): void {
  for (const entry of entries)
    remove(moveAside(entry));

  for (const name of listFolder(folder).filter(name => name.startsWith(`@`) || name === `.bin`))
    removeIfEmpty(path.join(folder, name));
}

/** The tree as it's on disk now. It tells what the linker has made from what else lies in the same folders. */
export class InstalledTree {
  readonly root: string;
  readonly linker: string;
  readonly folders: Array<TreeFolder>;
  /** It may be left from a time when the project used that linker. */
  readonly record: LinkerRecord | null;

  constructor(project: Project) {
    this.root = getRoot(project);
    this.linker = getLayout(project).linker;
    this.folders = listTreeFolders(project);
    this.record = LinkerRecord.read(this.root);
  }

  get mainFolder(): string {
    return this.folders.at(-1)!.path;
  }

  /** The paths of the linker's packages, binaries and files in one of the tree's folders. Some may be missing. */
  listEntries(folder: string): Array<string> {
    const toPaths = (names: Array<string>): Array<string> => names.map(name => path.join(folder, name));

    if (this.linker === `pnp`)
      return toPaths(listFolder(folder).filter(name => !name.startsWith(`.`)));
    if (this.linker === `pnpm`)
      return toPaths([...listPackages(folder), `.store`, PACKAGE_MAP]);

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

    // In these, only the entries count: each node_modules, also inside a package, with its scopes and its .bin.
    const containers = new Set([
      ...folders.map(folder => folder.path),
      ...record?.listFolders() ?? [],
      ...[...entries].map(entry => path.dirname(entry)),
    ]);

    const includes = (file: string): boolean => {
      const parent = path.dirname(file);
      const isShared = containers.has(parent) || (record?.packages.has(parent) && path.basename(file) === `node_modules`);

      return !isShared || entries.has(file) || containers.has(file);
    };

    return folders.map(folder => ({...folder, includes}));
  }

  /**
   * Leaves the linker all its work to do. The record stays, since without one the node-modules linker wipes the
   * user's files too.
   */
  empty(): void {
    const recordFile = path.join(this.mainFolder, RECORD_NAME);

    // The linker only looks for missing packages in the folders that are newer than its record.
    if (fs.existsSync(recordFile))
      fs.utimesSync(recordFile, 0, 0);

    for (const {path: folder} of this.folders)
      removeEntries(folder, this.listEntries(folder).filter(entry => entry !== recordFile));
  }
}
