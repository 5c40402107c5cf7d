/**
 * Seam: `Configuration.find`.
 *
 * Yarn reads its settings and loads its plugins once to start, and again for each command. A plugin that can
 * show that nothing has changed may hand out a copy instead. This must be the innermost wrap of that function,
 * since the others have to see each configuration, so the `command` seam applies it before its own.
 */
import {Configuration} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import {processWide} from '../processWide';

import {getInnerYarn} from './innerYarn';

/** Resolves with null to have the settings read as usual. */
type FindCopy = (cwd: PortablePath) => Promise<Configuration | null>;

/** Yarn takes these defaults from the process's stdout, which isn't that of an inner Yarn in a pipe. */
function adaptToInnerYarn(configuration: Configuration): Configuration {
  if (getInnerYarn()?.isOnTerminal === false && !process.env.FORCE_COLOR && !process.env.GITHUB_ACTIONS)
    for (const name of [`enableColors`, `enableHyperlinks`].filter(name => !configuration.sources.has(name)))
      configuration.values.set(name, false);

  return configuration;
}

function patchFind(): {findCopy: FindCopy | null} {
  const slot = {findCopy: null as FindCopy | null};
  const {find} = Configuration;

  Configuration.find = async function (cwd, plugins, options) {
    const isPlain = plugins !== null && !options?.usePathCheck && options?.useRc !== false;
    const copy = isPlain ? await slot.findCopy?.(cwd) : null;

    return adaptToInnerYarn(copy ?? await find.call(this, cwd, plugins, options));
  };

  return slot;
}

export function allowSettingsReuse(findCopy?: FindCopy): void {
  processWide(`settingsReuse`, patchFind).findCopy ??= findCopy ?? null;
}

/** A configuration as Yarn would read it in another folder, or with other variables, if neither changes a setting. */
export function copyConfiguration(original: Configuration, startingCwd: PortablePath): Configuration {
  const copy: Configuration = Object.create(Configuration.prototype);

  for (const [key, value] of Object.entries(original))
    Reflect.set(copy, key, value instanceof Map ? new Map(value) : value);

  return Object.assign(copy, {startingCwd, env: Object.assign(Object.create(null), process.env), packageExtensions: null});
}
