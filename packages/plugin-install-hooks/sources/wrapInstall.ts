import type {Hooks} from '@yarnpkg/core';

import {addHooks} from './hooks/entry';

/** The hooks surround the cache, so that a skip comes before a restore and a hook's work is never saved. */
export const wrapInstall: Hooks[`wrapInstall`] = async (install, project, options) => {
  if (!project.configuration.get(`installCache`))
    return await addHooks(install, project, options);

  const {withCache} = await import(`./cache/CachedInstall`);
  return await addHooks(withCache(install, project, options), project, options);
};
