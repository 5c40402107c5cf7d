import {installInputsSetting} from '@yarn-skein/core/install/inputsSetting';
import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {wrapCommands} from '@yarn-skein/core/seams/command';
import {enableInstallHooks} from '@yarn-skein/core/seams/install';
import {SettingsType} from '@yarnpkg/core';

import {NeedsInstallCommand} from './commands/NeedsInstallCommand';
import {guardCommand} from './guardCommand';
import {hooks} from './hooks';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    verifyDepsBeforeRun: string;
    verifyDepsIgnoreScripts: Array<string>;
  }
}

export const feature: Feature = {
  name: `needs-install`,
  configuration: {
    ...installInputsSetting,
    verifyDepsBeforeRun: {
      description: `What to do before a script if the project needs an install: off, warn, error, prompt or install`,
      type: SettingsType.STRING,
      default: `off`,
    },
    verifyDepsIgnoreScripts: {
      description: `Globs of the scripts that verifyDepsBeforeRun lets through`,
      type: SettingsType.STRING,
      isArray: true,
      default: [],
    },
  },
  commands: [NeedsInstallCommand],
  hooks,
  activate: configuration => {
    enableInstallHooks();
    wrapCommands(configuration, `needs-install`, guardCommand);
  },
};

export default makeBundle([feature]);
