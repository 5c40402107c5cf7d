import type {} from '@yarn-skein/core/hooks';
import type {Hooks, Project} from '@yarnpkg/core';

import {isGuardOn, VERIFIED_VARIABLE} from './guardCommand';
import type {Recorder} from './Recorder';

const recorders = new WeakMap<Project, Recorder>();

export const hooks: Hooks = {
  wrapInstall: async (install, project, options) => {
    const recorder = new (await import(`./Recorder`)).Recorder(project, options);
    recorders.set(project, recorder);

    return () => recorder.watch(install);
  },

  beforeLink: async project => await recorders.get(project)?.begin(),
  recordInstall: async project => await recorders.get(project)?.noteOutcome(),

  setupScriptEnvironment: async (project, env) => {
    Object.assign(env, recorders.get(project)?.getVariables());

    if (isGuardOn(project.configuration))
      env[VERIFIED_VARIABLE] = project.cwd;
  },
};
