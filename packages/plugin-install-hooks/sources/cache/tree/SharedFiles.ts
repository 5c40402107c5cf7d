import type {FileInspector} from '@yarn-skein/core/cache/archive/write';
import {toProjectPath} from '@yarn-skein/core/files/portable';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';
import {createHash} from 'crypto';

import type {InstalledTree} from './InstalledTree';
import {UncleanTreeError} from './startClean';

/** The names that a file with this SHA-1 and this mode may have in a store. */
type ListNames = (hash: string, mode: number) => Array<string>;

/** Newer Yarns add the mode, unless it's the usual one. */
const listPnpmNames: ListNames = (hash, mode) => {
  return [hash, hash + (mode & 0o777).toString(8)].map(name => `${hash.slice(0, 2)}/${name}.dat`);
};

const listNodeModulesNames: ListNames = hash => [`${hash.slice(0, 2)}/${hash.slice(2)}.dat`];

/**
 * The pnpm linker and `nmMode: hardlinks-global` hard-link each file to a store that all projects on the machine share.
 * An edit in any of those projects changes the file here too, at any moment. But the store names each file after its
 * original content, so a file is intact if the store has that very file under the hash of the bytes that were read.
 */
export class SharedFiles {
  private constructor(private readonly root: PortablePath, private readonly store: PortablePath, private readonly listNames: ListNames) {}

  /** Null for a tree that shares no file with other projects. */
  static open({configuration}: Project, {root, linker, record}: InstalledTree): SharedFiles | null {
    const globalFolder = configuration.get(`globalFolder`);

    if (linker === `pnpm`)
      return new SharedFiles(root, ppath.join(globalFolder, `index`), listPnpmNames);
    if (linker === `node-modules` && record?.mode === `hardlinks-global`)
      return new SharedFiles(root, ppath.join(globalFolder, `store/v1`), listNodeModulesNames);

    return null;
  }

  /** Checks each shared file as it's read into an archive, and throws at the first that has been edited. */
  readonly inspect: FileInspector = (file, stats) => {
    if (stats.nlink === 1)
      return null;

    const hash = createHash(`sha1`);

    return {
      update: chunk => hash.update(chunk),
      end: () => {
        if (!this.isStoredAs(hash.digest(`hex`), stats))
          throw this.explainEdit(file);
      },
    };
  };

  /** Whether a copy that was made of a file has the content that the store was given. A file that isn't shared passes. */
  isIntactCopy(file: PortablePath, copy: PortablePath): boolean {
    const stats = xfs.lstatSync(file);
    return stats.nlink === 1 || this.isStoredAs(createHash(`sha1`).update(xfs.readFileSync(copy)).digest(`hex`), stats);
  }

  explainEdit(file: PortablePath): UncleanTreeError {
    const [name, store] = [toProjectPath(this.root, file), npath.fromPortablePath(this.store)];
    return new UncleanTreeError(`${name} has been edited through a hard link that other projects share. Remove ${store} first`);
  }

  private isStoredAs(hash: string, {ino, mode}: Stats): boolean {
    const candidates = this.listNames(hash, mode).map(name => ppath.join(this.store, name as PortablePath));
    return candidates.some(file => xfs.statSync(file, {throwIfNoEntry: false})?.ino === ino);
  }
}
