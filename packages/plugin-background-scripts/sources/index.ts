import type {} from '@yarn-skein/core/hooks';
import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {enableSteps} from '@yarn-skein/core/run/enableSteps';
import {type Hooks, SettingsType} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import {BgCommand} from './commands/BgCommand';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    backgroundLogLimit: string;
  }
}

const hooks: Hooks = {
  // Keeps the state out of `yarn pack`.
  populateYarnPaths: async (project, definePath) => definePath(ppath.join(project.cwd, `.yarn/bg`)),
  resolveServices: async (_, ...args) => (await import(`./client/services`)).resolveServices(...args),
};

export const feature: Feature = {
  name: `background-scripts`,
  configuration: {
    backgroundLogLimit: {
      description: `How much of each background script's log is kept, such as 500KB, 20MB or 1GB`,
      type: SettingsType.STRING,
      default: `20MB`,
    },
  },
  commands: [BgCommand],
  hooks,
  activate: enableSteps,
};

export default makeBundle([feature]);
