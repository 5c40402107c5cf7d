import {isPlainObject} from '@yarn-skein/core/config/fields';
import {describeAddedScript, INSTALL_SCRIPTS, type LayeredScripts} from '@yarn-skein/core/manifest/LayeredScripts';
import {getCallers} from '@yarn-skein/core/scripts/callers';
import {isPlanned} from '@yarn-skein/core/scripts/planned';
import {getTaskCommand} from '@yarn-skein/core/scripts/taskCommand';
import {trackCallers} from '@yarn-skein/core/scripts/trackCallers';
import {type CommandWrapper, getCommandPath} from '@yarn-skein/core/seams/command';
import type {Hooks, Workspace} from '@yarnpkg/core';

import {findEntries, listEntriesFor, matchesName, mayBeDescribed} from './meta/keys';
import {getPrePostScripts} from './prePostScripts';
import {announceOuterRuns} from './run/outerRuns';
import {isTask} from './scriptKinds';

function addEntries(workspace: Workspace, getLayers: () => LayeredScripts): void {
  const entries = listEntriesFor(workspace).flatMap(entry => isPlainObject(entry.value) ? [{entry, fields: entry.value}] : []);

  // A `run` of the wrong type still gives the name, so that calling it says what is wrong.
  for (const {entry: {name}, fields: {run}} of entries)
    if (run !== undefined && !name.includes(`*`) && !INSTALL_SCRIPTS.has(name))
      getLayers().added.set(name, typeof run === `string` ? run : ``);

  for (const {entry, fields: {description}} of entries.filter(({fields}) => fields.description !== undefined)) {
    const layers = getLayers();

    for (const name of [entry.name, ...layers.declared.keys(), ...layers.added.keys()])
      if (matchesName(entry, name))
        describeAddedScript(layers, name, description);
  }
}

/** Runs for every workspace at every command, so it doesn't validate: a broken field only breaks the tasks. */
export const addWorkspaceScripts: Hooks[`addWorkspaceScripts`] = (workspace, getLayers) => {
  const {tasks} = workspace.manifest.raw;

  if (mayBeDescribed(workspace))
    addEntries(workspace, getLayers);

  for (const [name, task] of Object.entries(isPlainObject(tasks) ? tasks : {})) {
    getLayers().added.set(name, getTaskCommand(name));

    if (isPlainObject(task) && !getLayers().declared.has(name))
      describeAddedScript(getLayers(), name, task.description);
  }
};

/** A task named `postinstall` runs as an install script, so editing it calls for another install. */
export const collectInstallInputs: Hooks[`collectInstallInputs`] = (_, {fields}) => {
  for (const name of INSTALL_SCRIPTS)
    fields.add(`tasks.${name}`);
};

type WrapScriptExecution = NonNullable<Hooks[`wrapScriptExecution`]>;

/** Plans a task or a described script in the place of its command, and runs pre and post scripts around any other. */
const addTaskBehavior: WrapScriptExecution = async (executor, project, locator, name, details) => {
  const workspace = project.tryWorkspaceByLocator(locator);
  if (workspace === null || isPlanned(details))
    return executor;

  const {args, cwd, env, stdin, stdout, stderr} = details;
  const {INIT_CWD: initCwd} = env;

  // A script whose key in `scriptsMeta` is misspelt runs as a plain one, so the keys are checked here too. Only the
  // outermost call does it, or each nested one would repeat the warning.
  if (mayBeDescribed(workspace) && !INSTALL_SCRIPTS.has(name) && getCallers().length === 0) {
    const {warnOfMistakes} = await import(`./meta/check`);
    warnOfMistakes([workspace], stderr);
  }

  const {pre, post} = getPrePostScripts(workspace, name);
  const isDescribed = [pre, name, post].some(script => script !== null && findEntries(workspace, script).length > 0);

  if (isDescribed || isTask(workspace, name)) {
    return async () => {
      const {runAsScript} = await import(`./runTasks`);
      return await runAsScript({workspace, name, env, cwd}, {args, initCwd, stdio: {stdin, stdout, stderr}});
    };
  }

  if (pre === null && post === null)
    return executor;

  const runAround = async (script: string | null): Promise<number> => {
    if (script === null)
      return 0;

    const {runScript} = await import(`@yarn-skein/core/scripts/runScript`);
    const command = workspace.manifest.scripts.get(script)!;

    return await runScript({workspace, name: script, command, args: [], initCwd}, {stdin, stdout, stderr});
  };

  return async () => await runAround(pre) || await executor() || await runAround(post);
};

export const wrapScriptExecution: WrapScriptExecution = async (executor, project, locator, name, details) => {
  const announced = (): Promise<number> => announceOuterRuns(details.env, executor);
  const withTasks = await addTaskBehavior(announced, project, locator, name, details);

  return await trackCallers(withTasks, project, locator, name, details);
};

/** Adds "Did you mean…" to the error of `yarn biuld`. No hook sees an unknown name, so the `run` command is wrapped. */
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
