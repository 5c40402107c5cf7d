import {enableAddedScripts} from '@yarn-skein/core/seams/addedScripts';
import {removeBuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import {type Feature, makeBundle} from '@yarn-skein/core/seams/bundle';
import {RunIndexCommand as StockRunIndexCommand} from '@yarnpkg/plugin-essentials';

import {NpsCommand} from './commands/NpsCommand';
import {RunIndexCommand} from './commands/RunIndexCommand';
import {ScriptsCommand} from './commands/ScriptsCommand';
import {hooks} from './hooks';

export const feature: Feature = {
  name: `importable-scripts`,
  commands: [RunIndexCommand, ScriptsCommand, NpsCommand],
  hooks,
  activate: configuration => {
    enableAddedScripts();
    removeBuiltinCommand(configuration, `@yarnpkg/plugin-essentials`, command => command === StockRunIndexCommand);
  },
};

export default makeBundle([feature]);
