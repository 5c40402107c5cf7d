import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {enableAddedScripts} from '@yarn-skein/core/seams/addedScripts';
import {enableScriptListing} from '@yarn-skein/core/seams/scriptListing';

import {NpsCommand} from './commands/NpsCommand';
import {ScriptsCommand} from './commands/ScriptsCommand';
import {hooks} from './hooks';

export const feature: Feature = {
  name: `importable-scripts`,
  commands: [ScriptsCommand, NpsCommand],
  hooks,
  activate: configuration => {
    enableAddedScripts();
    enableScriptListing(configuration);
  },
};

export default makeBundle([feature]);
