import {openStore as openStoreBySettings} from '@yarn-skein/core/cache/stores/openStore';
import type {Store} from '@yarn-skein/core/cache/stores/Store';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Configuration} from '@yarnpkg/core';

export function openStore(configuration: Configuration): Store {
  if (!configuration.get(`installCache`))
    throw new SkeinError(`There is no install cache. Set installCache in .yarnrc.yml to a folder or a URL.`);

  return openStoreBySettings(configuration, {
    location: `installCache`,
    maxSize: `installCacheMaxSize`,
    readOnly: `installCacheReadOnly`,
    team: `installCacheTeam`,
    timeout: `installCacheTimeout`,
    token: `installCacheToken`,
  });
}
