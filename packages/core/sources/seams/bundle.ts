/**
 * Seam: `Configuration.prototype.activatePlugin`.
 *
 * A project may import a plugin both alone and in the all-in-one bundle, and two definitions of one
 * setting break every command. A plugin isn't told which configuration loads it, so no hook can
 * decide which copy to keep. So a bundle only lists its plugins, as features, and this seam activates
 * them. Of two with one name, the one that was imported first wins.
 */
import {Configuration, type Plugin} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

import {hideFromGitDependencies} from './gitEnvironment';
import {explainSettingErrors} from './settingErrors';

export interface Feature extends Plugin {
  name: string;
  /** Puts the hooks and fetchers ahead of other plugins', so that theirs wrap these whatever the import order. */
  innermost?: boolean;
  /** Applies the seams that the feature relies on. */
  activate?: (configuration: Configuration) => void;
}

export interface Bundle extends Plugin {
  skeinFeatures?: Array<Feature>;
  /** The first release's bundles have none. */
  skeinVersion?: string;
}

/** The name under which a configuration lists a feature that it has taken from a bundle. */
export function getPluginName(bundleName: string, feature: Feature): string {
  return `${bundleName}/${feature.name}`;
}

function moveToFront(plugins: Map<string, Plugin>, name: string): void {
  for (const [otherName, plugin] of [...plugins]) {
    if (otherName !== name) {
      plugins.delete(otherName);
      plugins.set(otherName, plugin);
    }
  }
}

/** Two features may share a setting, so that either works alone. The first one defines it. */
function omitSharedSettings(feature: Feature, activated: Array<Feature>): Feature {
  const isDefined = (name: string): boolean => activated.some(({configuration = {}}) => name in configuration);
  const ownSettings = Object.entries(feature.configuration ?? {}).filter(([name]) => !isDefined(name));

  return {...feature, configuration: Object.fromEntries(ownSettings)};
}

function patchActivatePlugin(): void {
  const {activatePlugin} = Configuration.prototype;
  if (typeof activatePlugin !== `function`) {
    warnMissingSeam(`Configuration#activatePlugin`, `its plugins are off`);
    return;
  }

  const activatedFeatures = new WeakMap<Configuration, Array<Feature>>();

  Configuration.prototype.activatePlugin = function (name: string, plugin: Bundle) {
    activatePlugin.call(this, name, plugin);

    for (const feature of plugin.skeinFeatures ?? []) {
      const activated = activatedFeatures.get(this) ?? [];
      if (activated.some(other => other.name === feature.name))
        continue;

      activatedFeatures.set(this, [...activated, feature]);

      const featureName = getPluginName(name, feature);
      activatePlugin.call(this, featureName, omitSharedSettings(feature, activated));
      explainSettingErrors(feature.configuration);
      hideFromGitDependencies(feature.configuration);
      feature.activate?.(this);

      if (feature.innermost)
        moveToFront(this.plugins, featureName);
    }
  };
}

/** From now on, Yarn activates the features of each bundle that it loads. */
export function enableBundles(): void {
  processWide(`bundle`, patchActivatePlugin);
}
