import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';

import {TaskCacheCommand} from './commands/TaskCacheCommand';
import {hooks} from './hooks';
import {settings} from './settings';

export const feature: Feature = {
  name: `task-cache`,
  configuration: settings,
  commands: [TaskCacheCommand],
  hooks,
};

export default makeBundle([feature]);
