/** `yarn run`, `yarn exec` and `yarn workspace` on a quickly loaded project. All that is unusual, and every error, is left to Yarn. */
import {findGlobalScriptOwner, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {getBinaries} from '@yarn-skein/core/scripts/fastRun';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {isInInnerYarn} from '@yarn-skein/core/seams/innerYarn';
import type {ExecCommand, RunCommand, ScriptCommand, WorkspaceCommand} from '@yarn-skein/core/seams/scriptCommands';
import {getCurrentJob} from '@yarn-skein/core/seams/spawn';
import {Configuration, type Workspace} from '@yarnpkg/core';

import {runInNewYarn} from '../nested/runInNewYarn';
import {loadProject} from '../project/loadProject';
import {getSession, isEnabled} from '../session';

import {runBinary} from './runBinary';

/** Resolves with null, before anything has run, if the command is left to Yarn. */
type ExitCodeIfHandled = Promise<number | null>;

/** `$$` is the pid of the Yarn that runs the script, and `kill $$` mustn't end the one that has called it. */
function needsOwnProcess(command: string): boolean {
  return isInInnerYarn() && /\$\$|\$\{\$|PPID/.test(command);
}

async function runNamedScript(workspace: Workspace, {scriptName: name, args, context}: RunCommand): ExitCodeIfHandled {
  const command = workspace.manifest.scripts.get(name)!;
  return needsOwnProcess(command) ? null : await runScript({workspace, name, command, args}, context);
}

async function run(command: RunCommand, current: Workspace): ExitCodeIfHandled {
  const {scriptName: name, topLevel, binariesOnly} = command;
  const {project} = current;

  await project.restoreInstallState();

  const workspace = topLevel ? project.topLevelWorkspace : current;
  if (!binariesOnly && workspace.manifest.scripts.has(name))
    return await runNamedScript(workspace, command);

  const binary = (await getBinaries(workspace)).get(name);
  if (binary !== undefined) {
    const hasNodeFlags = command.inspect || command.inspectBrk || command.require;
    return hasNodeFlags ? null : await runBinary(workspace, binary, command.args, command.context);
  }

  const owner = topLevel || binariesOnly ? null : findGlobalScriptOwner(project, name);
  return owner === null ? null : await runNamedScript(owner, command);
}

async function exec({commandName, args, context}: ExecCommand, workspace: Workspace): ExitCodeIfHandled {
  await workspace.project.restoreInstallState();
  return needsOwnProcess(commandName) ? null : await runScript({workspace, command: commandName, args, cwd: context.cwd}, context);
}

async function enterWorkspace({workspaceName, commandName, args, cli}: WorkspaceCommand, {project}: Workspace): ExitCodeIfHandled {
  const workspace = project.workspaces.find(candidate => getWorkspaceName(candidate) === workspaceName);
  return workspace === undefined ? null : await cli.run([commandName, ...args], {cwd: workspace.cwd});
}

async function attempt({name, command}: ScriptCommand): ExitCodeIfHandled {
  const {cwd, plugins} = command.context;

  const configuration = await Configuration.find(cwd, plugins);
  const workspace = isEnabled(configuration) ? (await loadProject(configuration, cwd))?.workspace : null;
  if (!workspace)
    return null;

  switch (name) {
    case `run`: return await run(command, workspace);
    case `exec`: return await exec(command, workspace);
    case `workspace`: return await enterWorkspace(command, workspace);
  }
}

export async function execute(scriptCommand: ScriptCommand, executeAsUsual: () => Promise<number>): Promise<number> {
  const {command} = scriptCommand;

  try {
    const exitCode = await attempt(scriptCommand);
    if (exitCode !== null)
      return exitCode;

    // Yarn's own commands assume that they have the process and its streams to themselves, so a nested call gets a new Yarn.
    const argv = isInInnerYarn() ? getSession().parser.getArgv(command) : undefined;
    if (argv === undefined)
      return await executeAsUsual();

    return await runInNewYarn(argv, {...command.context, program: `yarn`, env: process.env});
  } catch (error) {
    // The step that this is a part of has been stopped, and says so itself.
    if (getCurrentJob()?.signal.aborted)
      return 1;

    throw error;
  }
}
