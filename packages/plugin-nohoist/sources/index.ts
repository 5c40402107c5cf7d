import {makeBundle, type Feature} from '@yarn-skein/core/makeBundle';
import {extendInstallCommand} from '@yarn-skein/core/seams/builtinCommand';
import {trackCommands} from '@yarn-skein/core/seams/command';
import {extendNodeModulesLinker} from '@yarn-skein/core/seams/nodeModulesLinker';
import {SettingsType} from '@yarnpkg/core';

import {addNohoistAllFlag} from './commands/install';
import {NohoistCommand} from './commands/NohoistCommand';
import {afterAllInstalled, collectInstallInputs, setupScriptEnvironment, validateProject} from './hooks';
import {addNohoist} from './linker';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    enableNohoist: boolean;
    nmNohoist: Array<string>;
  }
}

export const feature: Feature = {
  name: `nohoist`,
  configuration: {
    enableNohoist: {
      description: `If false, the patterns in "workspaces.nohoist" and in nmNohoist are ignored`,
      type: SettingsType.BOOLEAN,
      default: true,
    },
    nmNohoist: {
      description: `Patterns of packages to keep inside their workspace, in addition to those in "workspaces.nohoist"`,
      type: SettingsType.STRING,
      isArray: true,
      default: [],
    },
  },
  commands: [NohoistCommand],
  hooks: {afterAllInstalled, collectInstallInputs, setupScriptEnvironment, validateProject},
  // The deprecation warning has to be withdrawn before Yarn's own `validateProject` prints it.
  innermost: true,
  activate(configuration) {
    trackCommands();
    extendNodeModulesLinker(configuration, addNohoist);
    extendInstallCommand(configuration, addNohoistAllFlag);
  },
};

export default makeBundle([feature]);
