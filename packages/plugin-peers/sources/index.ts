import {type Feature, makeBundle} from '@yarn-skein/core/seams/bundle';
import {addManifestDialect} from '@yarn-skein/core/seams/manifestDialect';
import {enableResolutionHook} from '@yarn-skein/core/seams/resolution';
import {enableWorkspacesSetupHook} from '@yarn-skein/core/seams/workspacesSetup';

import {PeersCommand} from './commands/PeersCommand';
import {hooks} from './hooks';
import {dialect} from './manifest/dialect';
import {settings} from './settings';

export const feature: Feature = {
  name: `peers`,
  configuration: settings,
  commands: [PeersCommand],
  hooks,
  activate: () => {
    addManifestDialect(`peers`, dialect);
    enableResolutionHook();
    enableWorkspacesSetupHook();
  },
};

export default makeBundle([feature]);
