import {isPlainObject} from '@yarn-skein/core/config/fields';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/scripts/LayeredScripts';
import {isPlanned} from '@yarn-skein/core/scripts/planned';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {getScriptLayers} from '@yarn-skein/core/seams/addedScripts';
import type {Hooks, Workspace} from '@yarnpkg/core';

import {getPrePostScripts} from './prePostScripts';

/** What a task looks like as a script. It's a real command, so it works for any tool that takes it literally. */
function getTaskCommand(name: string): string {
  return `yarn skein tasks run ${quoteArgument(name)} --`;
}

/** Whether a name is a task's, and no script shadows it. */
export function isTask(workspace: Workspace, name: string): boolean {
  const layers = getScriptLayers(workspace);
  return layers?.added.get(name) === getTaskCommand(name) && layers.getLayer(name) === layers.added;
}

/** Runs for every workspace at every command, so it doesn't validate: a broken field only breaks the tasks. */
export const addWorkspaceScripts: Hooks[`addWorkspaceScripts`] = ({manifest: {raw: {tasks}}}, getLayers) => {
  if (isPlainObject(tasks))
    for (const name of Object.keys(tasks))
      getLayers().added.set(name, getTaskCommand(name));
};

/** A task may be an install script. */
export const collectInstallInputs: Hooks[`collectInstallInputs`] = (_, {fields}) => {
  for (const name of INSTALL_SCRIPTS)
    fields.add(`tasks.${name}`);
};

export const wrapScriptExecution: Hooks[`wrapScriptExecution`] = async (executor, project, locator, name, details) => {
  const workspace = project.tryWorkspaceByLocator(locator);
  if (workspace === null || isPlanned(details))
    return executor;

  const {args, stdin, stdout, stderr, env: {INIT_CWD: initCwd}} = details;

  if (isTask(workspace, name)) {
    return async () => {
      const {runTaskAsScript} = await import(`./runTasks`);
      return await runTaskAsScript(workspace, name, {args, initCwd}, {stdin, stdout, stderr});
    };
  }

  const {pre, post} = getPrePostScripts(workspace, name);
  if (pre === null && post === null)
    return executor;

  const runAround = async (script: string | null): Promise<number> => {
    const {runScript} = await import(`@yarn-skein/core/scripts/runScript`);
    return script === null ? 0 : await runScript({workspace, name: script, command: workspace.manifest.scripts.get(script)!, args: [], initCwd}, {stdin, stdout, stderr});
  };

  return async () => await runAround(pre) || await executor() || await runAround(post);
};
