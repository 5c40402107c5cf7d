import {isPlainObject} from '@yarn-skein/core/config/fields';
import {describeAddedScript, INSTALL_SCRIPTS} from '@yarn-skein/core/scripts/LayeredScripts';
import {isPlanned} from '@yarn-skein/core/scripts/planned';
import {getTaskCommand} from '@yarn-skein/core/scripts/taskCommand';
import {trackCallers} from '@yarn-skein/core/scripts/trackCallers';
import {getScriptLayers} from '@yarn-skein/core/seams/addedScripts';
import {type CommandWrapper, getCommandPath} from '@yarn-skein/core/seams/command';
import type {Hooks, Workspace} from '@yarnpkg/core';

import {getPrePostScripts} from './prePostScripts';

/** Whether a name is a task's, and no script shadows it. */
export function isTask(workspace: Workspace, name: string): boolean {
  const layers = getScriptLayers(workspace);
  return layers?.added.get(name) === getTaskCommand(name) && layers.getLayer(name) === layers.added;
}

/** Runs for every workspace at every command, so it doesn't validate: a broken field only breaks the tasks. */
export const addWorkspaceScripts: Hooks[`addWorkspaceScripts`] = ({manifest: {raw: {tasks}}}, getLayers) => {
  for (const [name, task] of Object.entries(isPlainObject(tasks) ? tasks : {})) {
    getLayers().added.set(name, getTaskCommand(name));

    if (isPlainObject(task))
      describeAddedScript(getLayers(), name, task.description);
  }
};

/** A task may be an install script. */
export const collectInstallInputs: Hooks[`collectInstallInputs`] = (_, {fields}) => {
  for (const name of INSTALL_SCRIPTS)
    fields.add(`tasks.${name}`);
};

type WrapScriptExecution = NonNullable<Hooks[`wrapScriptExecution`]>;

/** Runs a task in the place of its stand-in command, and pre and post scripts around a script. */
const addTaskBehavior: WrapScriptExecution = async (executor, project, locator, name, details) => {
  const workspace = project.tryWorkspaceByLocator(locator);
  if (workspace === null || isPlanned(details))
    return executor;

  const {args, stdin, stdout, stderr, env: {INIT_CWD: initCwd}} = details;

  if (isTask(workspace, name)) {
    return async () => {
      const {runTaskAsScript} = await import(`./runTasks`);
      return await runTaskAsScript(workspace, name, {args, initCwd, stdio: {stdin, stdout, stderr}});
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

export const wrapScriptExecution: WrapScriptExecution = async (executor, ...rest) => {
  return await trackCallers(await addTaskBehavior(executor, ...rest), ...rest);
};

/** `yarn biuld` only fails inside Yarn's own `run` command. */
export const suggestTaskOnError: CommandWrapper = async (command, execute) => {
  try {
    return await execute();
  } catch (error) {
    const name = /^Couldn't find a script named "(.*)"\.$/.exec((error as Error).message)?.[1];

    if (name !== undefined && getCommandPath(command) === `run`) {
      const {suggestTask} = await import(`./suggestTask`);
      await suggestTask(error as Error, name, command.context);
    }

    throw error;
  }
};
