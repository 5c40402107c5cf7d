import type {} from '@yarn-skein/core/hooks';
import {type Feature, makeBundle} from '@yarn-skein/core/makeBundle';
import {mayRunScripts, peekConfiguration} from '@yarn-skein/core/seams/command';
import {interceptInstallState} from '@yarn-skein/core/seams/installState';
import {type Hooks, SettingsType} from '@yarnpkg/core';

import {isBare, refreshWorkspace} from './bareProjects';
import {hasTree} from './isInstalled';
import {markWaitingScript, WAITING_VARIABLE} from './waitingScripts';

declare module '@yarnpkg/core' {
  interface ConfigurationValueMap {
    enableRunBeforeInstall: boolean;
  }
}

const hooks: Hooks = {
  refreshWorkspace,
  isAwaitingInstall: async (previous, project) => previous || isBare(project),
  setupScriptEnvironment: async (project, env) => isBare(project) ? markWaitingScript(env) : undefined,
  afterAllInstalled: async project => {
    if (!process.env[WAITING_VARIABLE])
      return;

    const {equipWaitingScripts} = await import(`./equipWaitingScripts`);
    await equipWaitingScripts(project);
  },
};

export const feature: Feature = {
  name: `run-before-install`,
  configuration: {
    enableRunBeforeInstall: {
      description: `If true, scripts can run before the project has been installed`,
      type: SettingsType.BOOLEAN,
      default: true,
    },
  },
  hooks,
  activate: configuration => interceptInstallState(configuration, async command => {
    if (!mayRunScripts(command) || hasTree(await peekConfiguration(command)))
      return null;

    const {makeInterceptor} = await import(`./interceptor`);
    return makeInterceptor(command.context);
  }),
};

export default makeBundle([feature]);
