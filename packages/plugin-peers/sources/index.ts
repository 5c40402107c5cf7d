import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {extendInstallCommand} from '@yarn-skein/core/seams/builtinCommand';
import {addManifestDialect} from '@yarn-skein/core/seams/manifestDialect';
import {enableResolutionHook} from '@yarn-skein/core/seams/resolution';
import {enableWorkspacesSetupHook} from '@yarn-skein/core/seams/workspacesSetup';

import {addVerboseFlag} from './commands/install';
import {PeersCommand} from './commands/PeersCommand';
import {hooks} from './hooks';
import {dialect} from './manifest/dialect';
import {settings} from './settings';

export const feature: Feature = {
  name: `peers`,
  configuration: settings,
  commands: [PeersCommand],
  hooks,
  activate: configuration => {
    addManifestDialect(`peers`, dialect);
    enableResolutionHook();
    enableWorkspacesSetupHook();
    extendInstallCommand(configuration, addVerboseFlag);
  },
};

export default makeBundle([feature]);
