import {FolderStore} from '@yarn-skein/core/cache/stores/FolderStore';
import {Signer} from '@yarn-skein/core/cache/stores/Signer';
import type {StoreSettings} from '@yarn-skein/core/cache/stores/Store';
import {getSizeSetting} from '@yarn-skein/core/config/settings';
import {ifPresent} from '@yarn-skein/core/files/portable';
import type {Configuration} from '@yarnpkg/core';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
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
function findFolder(configuration: Configuration): PortablePath {
  const folder = configuration.get(`taskCacheFolder`);
  if (configuration.sources.has(`taskCacheFolder`))
    return folder;

  const repository = findRepositoryFolders(configuration.projectCwd!);
  if (repository === null || !xfs.existsSync(ppath.join(repository.common, `worktrees`)))
    return folder;

  const {top, common} = repository;
  const mainTop = ppath.basename(common) === `.git` ? ppath.dirname(common) : common;

  return ppath.join(mainTop, ppath.relative(top, folder));
}

/** The task cache's folder. A run reads hundreds of small entries from it, so it can read one without a stream. */
export class LocalStore extends FolderStore {
  private readonly isSigned: boolean;

  constructor(configuration: Configuration) {
    const secret = configuration.get(`cacheSignatureKey`);

    super(findFolder(configuration), {
      maxSize: getSizeSetting(configuration, `taskCacheMaxSize`),
      isReadOnly: false,
      prunesOnSave: false,
      signer: secret ? new Signer(secret, ``) : null,
      settings: STORE_SETTINGS,
    });

    this.isSigned = Boolean(secret);
  }

  /** It doesn't count as a use, and checks no signature. */
  peek(key: string): Buffer | null {
    return ifPresent(() => xfs.readFileSync(this.getPath(key)));
  }

  async read(key: string): Promise<Buffer | null> {
    if (!this.isSigned)
      return this.peek(key);

    const download = await this.get(key);
    return download && await buffer(download.chunks);
  }

  has(key: string): boolean {
    return xfs.existsSync(this.getPath(key));
  }
}
