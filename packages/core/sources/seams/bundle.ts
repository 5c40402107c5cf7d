/**
 * Seam: `Configuration.prototype.activatePlugin`.
 *
 * A project may import a plugin both alone and in the all-in-one bundle, and two definitions of one
 * setting break every command. A plugin isn't told which configuration loads it, so no hook can
 * decide which copy to keep. Here, the first bundle to bring a feature to a configuration wins.
 */
import {Configuration, type Plugin} from '@yarnpkg/core';

import type {CommandGroup} from '../commands/CommandGroup';
import {hideFromGitDependencies} from './gitEnvironment';
import {processWide, warnMissingSeam} from './processWide';
import {explainSettingErrors} from './settingErrors';

export interface Feature extends Plugin {
  name: string;
  /** Puts the hooks and fetchers ahead of other plugins', so that theirs wrap these whatever the import order. */
  innermost?: boolean;
  /** Applies the seams that the feature relies on. */
  activate?: (configuration: Configuration) => void;
}

interface Bundle extends Plugin {
  skeinFeatures?: Array<Feature>;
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

      const featureName = `${name}/${feature.name}`;
      activatePlugin.call(this, featureName, omitSharedSettings(feature, activated));
      explainSettingErrors(feature.configuration);
      hideFromGitDependencies(feature.configuration);
      feature.activate?.(this);

      if (feature.innermost)
        moveToFront(this.plugins, featureName);
    }
  };
}

/** The default export of a bundle. */
export function makeBundle(features: Array<Feature>): Bundle {
  processWide(`bundle`, patchActivatePlugin);

  const parent = features.flatMap(({commands = []}) => commands).map(command => (command as unknown as typeof CommandGroup).parent).find(Boolean);
  return {skeinFeatures: parent ? [...features, {name: `skein`, commands: [parent]}] : features};
}
