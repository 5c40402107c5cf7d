import {makeBundle, type Feature} from '@yarn-skein/core/makeBundle';
import {enableSteps} from '@yarn-skein/core/run/enableSteps';
import type {PlanHooks} from '@yarn-skein/core/run/plannedSteps';
import {enableAddedScripts} from '@yarn-skein/core/seams/addedScripts';
import {wrapCommands} from '@yarn-skein/core/seams/command';
import {enableScriptListing} from '@yarn-skein/core/seams/scriptListing';
import {SettingsType} from '@yarnpkg/core';

import {TasksCommand} from './commands/TasksCommand';
import {addWorkspaceScripts, collectInstallInputs, suggestTaskOnError, wrapScriptExecution} from './scriptHooks';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    enablePrePostScripts: boolean;
  }
}

const planHooks: PlanHooks = {
  planScripts: async (_, request) => (await import(`./run/planScripts`)).planScripts(request),
  addAffectedWorkspaces: async (...args) => (await import(`./meta/outsideInputs`)).addAffectedWorkspaces(...args),
};

export const feature: Feature = {
  name: `tasks`,
  configuration: {
    enablePrePostScripts: {
      description: `If true, running the script "x" also runs "prex" before it and "postx" after it`,
      type: SettingsType.BOOLEAN,
      default: false,
    },
  },
  commands: [TasksCommand],
  hooks: {addWorkspaceScripts, collectInstallInputs, wrapScriptExecution, ...planHooks},
  // Running a task replaces the executor, which would drop the wrappers of any plugin that came before.
  innermost: true,
  activate: configuration => {
    enableAddedScripts();
    enableSteps();
    wrapCommands(configuration, `tasks`, suggestTaskOnError);
    enableScriptListing(configuration);
  },
};

export default makeBundle([feature]);
