import type {CommandContext, Configuration} from '@yarnpkg/core';

import {type Bundle, getPluginName} from '../../seams/bundle';

import {USAGE_FEATURE, VERSION_FEATURE} from './commonFeatures';

interface ImportedBundle {
  name: string;
  version: string;
  /** Without those that an earlier bundle has brought already. */
  activePlugins: Array<string>;
}

function listBundles({plugins}: Configuration): Array<ImportedBundle> {
  return [...plugins].flatMap(([name, {skeinFeatures, skeinVersion}]: [string, Bundle]) => {
    if (skeinFeatures === undefined)
      return [];

    const activeNames = skeinFeatures.filter(feature => plugins.has(getPluginName(name, feature))).map(feature => feature.name);
    const activePlugins = activeNames.filter(feature => feature !== USAGE_FEATURE && feature !== VERSION_FEATURE).sort();

    return [{name, version: skeinVersion ?? `(first release)`, activePlugins}];
  });
}

export function printVersions(configuration: Configuration, {stdout, stderr}: CommandContext): void {
  const bundles = listBundles(configuration);

  for (const {name, version, activePlugins} of bundles)
    stdout.write(`${name} ${version}: ${activePlugins.join(`, `) || `unused, as its plugins are in a bundle above`}\n`);

  if (new Set(bundles.map(({version}) => version)).size > 1)
    stderr.write(`Warning: these bundles are from different versions of Skein. Import them all from one release.\n`);
}
