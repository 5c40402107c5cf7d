import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {enableSteps} from '@yarn-skein/core/run/enableSteps';
import {trackCallers} from '@yarn-skein/core/scripts/trackCallers';
import {removeBuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';

import {DeferredForeachCommand} from './commands/DeferredForeachCommand';
import {ForeachCommand} from './commands/foreach';

const needsFlags = process.argv.some(arg => arg === `workspaces` || arg.startsWith(`--clipanion`));

export const feature: Feature = {
  name: `workspaces-foreach`,
  commands: [needsFlags ? ForeachCommand : DeferredForeachCommand],
  hooks: {wrapScriptExecution: trackCallers},
  activate: configuration => {
    removeBuiltinCommand(configuration, `@yarnpkg/plugin-workspace-tools`, ({paths}) => paths?.[0].join(` `) === `workspaces foreach`);
    enableSteps();
  },
};

export default makeBundle([feature]);
