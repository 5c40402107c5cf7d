import {getPluginConfiguration} from '@yarnpkg/cli';
import type {Configuration, Hooks, Plugin} from '@yarnpkg/core';

let builtinNames: Set<string> | undefined;

/** The plugins that are neither Yarn's nor Skein's. Nothing can be assumed of what they read or patch. */
export function listOtherPlugins({plugins}: Configuration): Array<Plugin> {
  builtinNames ??= new Set([`@@core`, ...getPluginConfiguration().plugins]);

  const bundleNames = [...plugins].filter(([, plugin]) => `skeinFeatures` in plugin).map(([name]) => name);
  const isSkein = (name: string): boolean => bundleNames.some(bundle => name === bundle || name.startsWith(`${bundle}/`));

  return [...plugins].filter(([name]) => !builtinNames!.has(name) && !isSkein(name)).map(([, plugin]) => plugin);
}

/** Such a hook may print, or keep state, as if its process were the script's own. */
export function hasScriptHooks({hooks}: Plugin): boolean {
  const {setupScriptEnvironment, wrapScriptExecution} = (hooks ?? {}) as Hooks;
  return setupScriptEnvironment !== undefined || wrapScriptExecution !== undefined;
}
