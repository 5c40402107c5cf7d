import {ifPresent, listFolder, makeIgnoredFolder, readText, writeAtomically} from '@yarn-skein/install-state/sources/files';
import {randomUUID} from 'crypto';
import fs from 'fs';
import path from 'path';
import {pipeline} from 'stream/promises';

import {remove} from '../../files/remove';
import {rename} from '../../files/rename';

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

export interface FolderOptions {
  maxSize: number;
  isReadOnly: boolean;
  signer: Signer | null;
  settings: StoreSettings;
}

/**
 * Holds `<key>.tgz` and, for a signed one, its tag in `<key>.tag`. An archive's modification time is when it
 * was last used. Files of other names are left alone.
 */
export class FolderStore implements Store {
  constructor(readonly label: string, private readonly options: FolderOptions) {}

  get maxSize(): number {
    return this.options.maxSize;
  }

  async get(key: string): Promise<Download | null> {
    const fd = ifPresent(() => fs.openSync(this.getPath(key), `r`));
    if (fd === null)
      return null;

    // The archive may be another user's, which only makes it age sooner.
    if (!this.options.isReadOnly)
      await fs.promises.utimes(this.getPath(key), new Date(), new Date()).catch(() => {});

    const {size} = fs.fstatSync(fd);
    const chunks = fs.createReadStream(``, {fd, highWaterMark: Math.min(size + 1, 1024 * 1024)});

    const {signer} = this.options;
    return {size, chunks: signer === null ? chunks : signer.verify(key, readText(this.getTagPath(key))?.trim() ?? null, chunks)};
  }

  async put(key: string, chunks: AsyncIterable<Buffer>): Promise<number> {
    const partial = path.join(this.label, `${key}.${randomUUID()}.partial`);

    // A folder that was there before may hold files that git should see.
    if (!fs.existsSync(this.label))
      makeIgnoredFolder(this.label);

    try {
      await pipeline(chunks, fs.createWriteStream(partial));

      const {size} = fs.statSync(partial);
      if (size > this.maxSize)
        throw new Error(`the archive is larger than ${this.options.settings.maxSize}`);

      const tag = await this.options.signer?.sign(key, partial);

      if (tag === undefined)
        remove(this.getTagPath(key));
      else
        writeAtomically(this.getTagPath(key), tag);

      rename(partial, this.getPath(key));
      this.prune({maxSize: this.maxSize});

      return size;
    } finally {
      remove(partial);
    }
  }

  /** The most recently used come first. */
  list(): Array<StoredArchive> {
    return listFolder(this.label).flatMap(name => {
      const key = ARCHIVE_NAME.exec(name)?.[1];
      const stats = key && fs.statSync(this.getPath(key), {throwIfNoEntry: false});

      return stats ? [{key, size: stats.size, lastUsed: stats.mtime}] : [];
    }).sort((a, b) => b.lastUsed.getTime() - a.lastUsed.getTime());
  }

  /** Returns the archives that were removed. */
  prune({maxSize, usedSince = new Date(0)}: {maxSize: number, usedSince?: Date}): Array<StoredArchive> {
    for (const file of listFolder(this.label).filter(name => PARTIAL_NAME.test(name)).map(name => path.join(this.label, name)))
      if (Date.now() - (fs.statSync(file, {throwIfNoEntry: false})?.mtimeMs ?? 0) > PARTIAL_LIFETIME)
        remove(file);

    let total = 0;
    const removed = this.list().filter(({size, lastUsed}) => (total += size) > maxSize || lastUsed < usedSince);

    for (const {key} of removed) {
      remove(this.getPath(key));
      remove(this.getTagPath(key));
    }

    return removed;
  }

  private getPath(key: string): string {
    return path.join(this.label, `${key}.tgz`);
  }

  private getTagPath(key: string): string {
    return path.join(this.label, `${key}.tag`);
  }
}
