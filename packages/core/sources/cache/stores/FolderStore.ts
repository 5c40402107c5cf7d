import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {randomUUID} from 'crypto';
import {pipeline} from 'stream/promises';

import {ifPresent, listFolder, makeIgnoredFolder, readText, writeAtomically} from '../../files/portable';
import {remove} from '../../files/remove';
import {rename} from '../../files/rename';
import {readChunks} from '../readChunks';

import type {Signer} from './Signer';
import type {Download, Store, StoreSettings} from './Store';

const ARCHIVE_NAME = /^([0-9a-f]{64})\.tgz$/;
const PARTIAL_NAME = /^[0-9a-f]{64}\.[0-9a-f-]{36}\.partial$/;

/** A save that hasn't written for this long was killed. Its process can't be asked, as it may be another machine's. */
const PARTIAL_LIFETIME = 60 * 60 * 1000;

export interface StoredArchive {
  key: string;
  size: number;
  lastUsed: Date;
}

export interface PruneLimits {
  maxSize: number;
  /** Archives that were last used before this go too. */
  usedSince?: Date;
}

export interface FolderOptions {
  maxSize: number;
  isReadOnly: boolean;
  /** Pruning lists the whole folder, so a caller that saves many archives turns this off and prunes once. */
  prunesOnSave?: boolean;
  signer: Signer | null;
  settings: StoreSettings;
}

/**
 * Holds `<key>.tgz` and, for a signed one, its tag in `<key>.tag`. An archive's modification time is when it
 * was last used. Files of other names are left alone.
 */
export class FolderStore implements Store {
  readonly label: string;

  constructor(readonly folder: PortablePath, private readonly options: FolderOptions) {
    this.label = npath.fromPortablePath(folder);
  }

  get maxSize(): number {
    return this.options.maxSize;
  }

  async get(key: string): Promise<Download | null> {
    const chunks = ifPresent(() => readChunks(this.getPath(key)));
    if (chunks === null)
      return null;

    if (!this.options.isReadOnly)
      this.markUsed(key);

    const {signer} = this.options;
    if (signer === null)
      return {size: chunks.size, chunks};

    const tag = readText(this.getTagPath(key))?.trim() ?? null;
    return {size: chunks.size, chunks: signer.verify(key, tag, chunks)};
  }

  markUsed(key: string): void {
    try {
      xfs.utimesSync(this.getPath(key), new Date(), new Date());
    } catch {
      // The archive is gone, or is another user's. Then it's only pruned sooner.
    }
  }

  async put(key: string, chunks: AsyncIterable<Buffer>): Promise<number> {
    const partial = ppath.join(this.folder, `${key}.${randomUUID()}.partial`);

    // Only a folder that is made here is hidden from git. One that was there before may hold files that git should see.
    if (!xfs.existsSync(this.folder))
      makeIgnoredFolder(this.folder);

    try {
      await pipeline(chunks, xfs.createWriteStream(partial));

      const {size} = xfs.statSync(partial);
      if (size > this.maxSize)
        throw new Error(`the archive is larger than ${this.options.settings.maxSize}`);

      const tag = await this.options.signer?.sign(key, partial);

      if (tag === undefined)
        remove(this.getTagPath(key));
      else
        writeAtomically(this.getTagPath(key), tag);

      rename(partial, this.getPath(key));

      if (this.options.prunesOnSave ?? true)
        this.prune({maxSize: this.maxSize});

      return size;
    } finally {
      remove(partial);
    }
  }

  /** The most recently used come first. */
  list(): Array<StoredArchive> {
    const archives = listFolder(this.folder).flatMap(name => {
      const key = ARCHIVE_NAME.exec(name)?.[1];
      const stats = key && xfs.statSync(this.getPath(key), {throwIfNoEntry: false});

      return stats ? [{key, size: stats.size, lastUsed: stats.mtime}] : [];
    });

    return archives.sort((a, b) => b.lastUsed.getTime() - a.lastUsed.getTime());
  }

  /** Returns the archives that were removed. */
  prune({maxSize, usedSince = new Date(0)}: PruneLimits): Array<StoredArchive> {
    this.removeAbandonedSaves();

    let total = 0;

    const removed = this.list().filter(({size, lastUsed}) => {
      total += size;
      return total > maxSize || lastUsed < usedSince;
    });

    for (const {key} of removed) {
      remove(this.getPath(key));
      remove(this.getTagPath(key));
    }

    return removed;
  }

  protected getPath(key: string): PortablePath {
    return ppath.join(this.folder, `${key}.tgz`);
  }

  private getTagPath(key: string): PortablePath {
    return ppath.join(this.folder, `${key}.tag`);
  }

  private removeAbandonedSaves(): void {
    for (const name of listFolder(this.folder).filter(name => PARTIAL_NAME.test(name))) {
      const file = ppath.join(this.folder, name);
      const lastWrite = xfs.statSync(file, {throwIfNoEntry: false})?.mtimeMs ?? 0;

      if (Date.now() - lastWrite > PARTIAL_LIFETIME)
        remove(file);
    }
  }
}
