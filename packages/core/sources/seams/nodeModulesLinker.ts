/**
 * Seam: the `linkers` of the built-in node-modules plugin.
 *
 * Every linker that supports a workspace gets to install it, so a second one can't take the built-in's
 * place. The plugin is replaced, in one configuration, by a copy with a subclass of its linker.
 */
import type {Configuration, Linker} from '@yarnpkg/core';

import {warnMissingSeam} from '../processWide';

export type LinkerClass = new () => Linker;

const PLUGIN = `@yarnpkg/plugin-nm`;

export function extendNodeModulesLinker({plugins}: Configuration, extend: (linker: LinkerClass) => LinkerClass): void {
  const plugin = plugins.get(PLUGIN);

  // Class names don't survive minification, but this key is part of a stored format.
  const builtin = plugin?.linkers?.find(linker => new linker().getCustomDataKey().includes(`"NodeModulesLinker"`));
  if (!builtin)
    return warnMissingSeam(`NodeModulesLinker`, `nohoist is off`);

  plugins.set(PLUGIN, {...plugin, linkers: plugin!.linkers!.map(linker => linker === builtin ? extend(linker) : linker)});
}
