import type {} from '@yarn-skein/core/hooks';
import {installInputsSetting} from '@yarn-skein/core/install/inputsSetting';
import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {extendInstallCommand} from '@yarn-skein/core/seams/builtinCommand';
import {wrapCommands} from '@yarn-skein/core/seams/command';
import {enableInstallHooks} from '@yarn-skein/core/seams/install';

import {InstallCacheCommand} from './commands/InstallCacheCommand';
import {withHookFlags} from './commands/withHookFlags';
import {runPreFetchFirst} from './hooks/entry';
import {settings} from './settings';
import {wrapInstall} from './wrapInstall';

export const feature: Feature = {
  name: `install-hooks`,
  configuration: {...settings, ...installInputsSetting},
  commands: [InstallCacheCommand],
  hooks: {wrapInstall},
  // A hook that fails must count as a failed install for the plugins around this one.
  innermost: true,
  activate: configuration => {
    enableInstallHooks();
    extendInstallCommand(configuration, withHookFlags);
    wrapCommands(configuration, `install-hooks`, runPreFetchFirst);
  },
};

export default makeBundle([feature]);
