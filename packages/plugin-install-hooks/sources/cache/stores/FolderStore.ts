import {ifPresent, listFolder, makeIgnoredFolder} from '@yarn-skein/install-state/sources/files';
import {randomUUID} from 'crypto';
import fs from 'fs';
import path from 'path';
import {pipeline} from 'stream/promises';

import type {Download, Store} from './Store';

const ARCHIVE_NAME = /^([0-9a-f]{64})\.tgz$/;
const PARTIAL_NAME = /^[0-9a-f]{64}\.[0-9a-f-]{36}\.partial$/;

/** A save that hasn't written for this long was killed. Its process can't be asked, as it may be another machine's. */
const PARTIAL_LIFETIME = 60 * 60 * 1000;

export interface StoredArchive {
  key: string;
  size: number;
  lastUsed: Date;
}

/** An archive's modification time is when it was last used. Files of other names are left alone. */
export class FolderStore implements Store {
  constructor(readonly label: string, readonly maxSize: number, private readonly isReadOnly: boolean) {}

  async get(key: string): Promise<Download | null> {
    const fd = ifPresent(() => fs.openSync(this.getPath(key), `r`));
    if (fd === null)
      return null;

    // The archive may be another user's, which only makes it age sooner.
    if (!this.isReadOnly)
      await fs.promises.utimes(this.getPath(key), new Date(), new Date()).catch(() => {});

    return {size: fs.fstatSync(fd).size, chunks: fs.createReadStream(``, {fd, highWaterMark: 1024 * 1024})};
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
        throw new Error(`the archive is larger than installCacheMaxSize`);

      fs.renameSync(partial, this.getPath(key));
      this.prune({maxSize: this.maxSize});

      return size;
    } finally {
      fs.rmSync(partial, {force: true});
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
        fs.rmSync(file, {force: true});

    let total = 0;
    const removed = this.list().filter(({size, lastUsed}) => (total += size) > maxSize || lastUsed < usedSince);

    for (const {key} of removed)
      fs.rmSync(this.getPath(key), {force: true});

    return removed;
  }

  private getPath(key: string): string {
    return path.join(this.label, `${key}.tgz`);
  }
}
