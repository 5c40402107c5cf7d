import {removeBuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import {type Feature, makeBundle} from '@yarn-skein/core/seams/bundle';

import {ForeachCommand} from './commands/foreach';

export const feature: Feature = {
  name: `workspaces-foreach`,
  commands: [ForeachCommand],
  activate: configuration => removeBuiltinCommand(configuration, `@yarnpkg/plugin-workspace-tools`, ({paths}) => paths?.[0].join(` `) === `workspaces foreach`),
};

export default makeBundle([feature]);
