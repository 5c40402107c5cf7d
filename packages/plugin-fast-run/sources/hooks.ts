import type {} from '@yarn-skein/core/scripts/fastRun';
import {hasOwnShell} from '@yarn-skein/core/scripts/planned';
import {getInnerYarn} from '@yarn-skein/core/seams/innerYarn';
import type {Configuration, Hooks} from '@yarnpkg/core';

import {isEnabled} from './session';

/** Replacing what runs a script would drop the wrappers of any plugin that came before. */
function isInnermost({plugins}: Configuration): boolean {
  return [...plugins.values()].map(plugin => plugin.hooks as Hooks | undefined).find(other => other?.wrapScriptExecution) === hooks;
}

export const hooks: Hooks = {
  findProjectForScripts: async (configuration, cwd) => {
    return isEnabled(configuration) ? await (await import(`./project/loadProject`)).loadProject(configuration, cwd) : null;
  },

  extendShell: async (previous, workspace, command) => {
    if (!isEnabled(workspace.project.configuration))
      return previous;

    const {extendShell} = await import(`./nested/extendShell`);
    return extendShell(previous, workspace, command);
  },

  setupScriptEnvironment: async ({configuration}, env) => {
    const inner = getInnerYarn();
    if (inner !== undefined)
      inner.checkedCwd = null;

    if (isEnabled(configuration))
      await (await import(`./boot/writeWrappers`)).writeWrappers(configuration, env.BERRY_BIN_FOLDER!);
  },

  // For the scripts that Yarn starts by itself, such as `prepack`.
  wrapScriptExecution: async (executor, project, locator, _, details) => {
    const {script, args, cwd, env, stdin, stdout, stderr} = details;

    const workspace = project.tryWorkspaceByLocator(locator);
    const mayCallYarn = /\b(yarn|yarnpkg|run)\b|:\*/.test(script);

    if (workspace === null || !mayCallYarn || hasOwnShell(details))
      return executor;
    if (!isEnabled(project.configuration) || !isInnermost(project.configuration))
      return executor;

    return async () => {
      const {runShell} = await import(`@yarn-skein/core/process/runShell`);
      const {extendShell} = await import(`./nested/extendShell`);

      return await runShell(script, args, {cwd, env, stdin, stdout, stderr, ...extendShell({}, workspace, script)});
    };
  },
};
