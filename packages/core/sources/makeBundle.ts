import {version} from '../package.json';

import {USAGE_FEATURE, VERSION_FEATURE} from './commands/skein/commonFeatures';
import {SkeinCommand} from './commands/SkeinCommand';
import {VersionCommand} from './commands/VersionCommand';
import {processWide} from './processWide';
import {type Bundle, enableBundles, type Feature} from './seams/bundle';

export type {Feature};

/** The default export of a plugin's package. */
export function makeBundle(features: Array<Feature>): Bundle {
  enableBundles();

  // Yarn evaluates a bundle from its own builder again at each `Configuration.find`. Modules keep state, such as
  // what a command has noted for a hook, so every configuration gets the features of the first evaluation.
  return processWide(`bundle ${version} ${features.map(({name}) => name).join()}`, () => ({
    skeinVersion: version,
    skeinFeatures: [...features, {name: USAGE_FEATURE, commands: [SkeinCommand]}, {name: VERSION_FEATURE, commands: [VersionCommand]}],
  }));
}
