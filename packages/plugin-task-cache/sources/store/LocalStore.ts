import {FolderStore, type StoredArchive} from '@yarn-skein/core/cache/stores/FolderStore';
import {Signer} from '@yarn-skein/core/cache/stores/Signer';
import type {StoreSettings} from '@yarn-skein/core/cache/stores/Store';
import {getSizeSetting} from '@yarn-skein/core/config/settings';
import {ifPresent} from '@yarn-skein/install-state/sources/files';
import type {Configuration} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';
import {buffer} from 'stream/consumers';

import {findRepositoryFolders} from '../files/Repository';

export const STORE_SETTINGS: StoreSettings = {
  location: `taskCacheServer`,
  maxSize: `taskCacheMaxSize`,
  readOnly: `taskCacheReadOnly`,
  team: `taskCacheTeam`,
  timeout: `taskCacheTimeout`,
  token: `taskCacheToken`,
};

/** By default, a linked worktree uses the folder of the main one. A bare repository has none, and holds the folder itself. */
function findFolder(configuration: Configuration): string {
  const folder = npath.fromPortablePath(configuration.get(`taskCacheFolder`));

  const repository = findRepositoryFolders(npath.fromPortablePath(configuration.projectCwd!));
  if (configuration.sources.has(`taskCacheFolder`) || repository === null || !fs.existsSync(path.join(repository.common, `worktrees`)))
    return folder;

  const {top, common} = repository;
  return path.join(path.basename(common) === `.git` ? path.dirname(common) : common, path.relative(top, folder));
}

/** The task cache's folder. A run uses it hundreds of times, so it has shortcuts. */
export class LocalStore extends FolderStore {
  private readonly isSigned: boolean;

  constructor(configuration: Configuration) {
    const secret = configuration.get(`cacheSignatureKey`);

    super(findFolder(configuration), {
      maxSize: getSizeSetting(configuration, `taskCacheMaxSize`),
      isReadOnly: false,
      signer: secret ? new Signer(secret, ``) : null,
      settings: STORE_SETTINGS,
    });

    this.isSigned = Boolean(secret);
  }

  /** It doesn't count as a use, and checks no signature. */
  peek(key: string): Buffer | null {
    return ifPresent(() => fs.readFileSync(this.locate(key)));
  }

  async read(key: string): Promise<Buffer | null> {
    if (!this.isSigned)
      return this.peek(key);

    const download = await this.get(key);
    return download && await buffer(download.chunks);
  }

  has(key: string): boolean {
    return fs.existsSync(this.locate(key));
  }

  markUsed(key: string): void {
    try {
      fs.utimesSync(this.locate(key), new Date(), new Date());
    } catch {
      // It's gone, or is another user's, which only makes it age sooner.
    }
  }

  /** Each `put` asks for this, and it lists the whole folder. A run calls `trim` once instead. */
  prune(): Array<StoredArchive> {
    return [];
  }

  trim(limits: Parameters<FolderStore[`prune`]>[0] = {maxSize: this.maxSize}): Array<StoredArchive> {
    return super.prune(limits);
  }

  private locate(key: string): string {
    return path.join(this.label, `${key}.tgz`);
  }
}
