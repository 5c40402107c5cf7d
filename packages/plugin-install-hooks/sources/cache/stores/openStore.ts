import {getSizeSetting, locateSetting} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Configuration} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';
import os from 'os';

import {FolderStore} from './FolderStore';
import {RemoteStore} from './RemoteStore';
import type {Store} from './Store';

const MAX_TIMEOUT = 24 * 60 * 60;

function parseUrl(text: string): URL | null {
  try {
    return /^https?:/i.test(text) ? new URL(text) : null;
  } catch {
    return null;
  }
}

export function openStore(configuration: Configuration): Store {
  const location = configuration.get(`installCache`);
  if (!location)
    throw new SkeinError(`There is no install cache. Set installCache in .yarnrc.yml to a folder or a URL.`);

  if (!/^\w{2,}:\/\//.test(location)) {
    // As for Yarn's own settings, a path starts from the file that has it.
    const source = configuration.sources.get(`installCache`)!;
    const base = source.startsWith(`<`) ? configuration.projectCwd! : ppath.dirname(source as PortablePath);
    const folder = npath.resolve(npath.fromPortablePath(base), location.replace(/^~(?=$|[\\/])/, os.homedir));

    return new FolderStore(folder, getSizeSetting(configuration, `installCacheMaxSize`), configuration.get(`installCacheReadOnly`));
  }

  const url = parseUrl(location);
  if (url === null)
    throw new SkeinError(`${locateSetting(configuration, `installCache`)}: expected a folder, or the http or https URL of a Turborepo remote cache.`);

  const timeout = Number(configuration.get(`installCacheTimeout`));
  if (!(timeout >= 1 && timeout <= MAX_TIMEOUT))
    throw new SkeinError(`${locateSetting(configuration, `installCacheTimeout`)}: expected a number of seconds from 1 to ${MAX_TIMEOUT}, with no unit.`);

  return new RemoteStore(configuration, url, Math.round(timeout * 1000));
}
