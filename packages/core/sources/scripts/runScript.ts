import type {Hooks, Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import type {ProcessScope} from '../process/ProcessScope';
import {runShell, type ShellOptions, type Stdio} from '../process/runShell';
import {BACKGROUND_VARIABLE} from '../system/findTree';

import type {ShellExtensions} from './fastRun';
import {OWN_SHELL, PLANNED} from './planned';
import {type EnvironmentOptions, isOnPath, type ScriptEnvironment, withScriptEnvironment} from './scriptEnvironment';

export interface Script extends EnvironmentOptions {
  workspace: Workspace;
  command: string;
  args: Array<string>;
  /** Where it runs, if not in the workspace's folder. */
  cwd?: PortablePath;
  /** See `PLANNED`. */
  planned?: boolean;
  /** Overrides `INIT_CWD`. */
  initCwd?: string;
  builtins?: ShellOptions[`builtins`];
  /** What the hooks wrap, in the place of running the command. */
  execute?: () => Promise<number>;
  /** Called when the command has ended, while its bin folder still exists. */
  afterCommand?: (cwd: PortablePath, env: NodeJS.ProcessEnv) => void;
}

/** Each script has its own bin folder, so the PATH gives away even a daemon that has left its session. */
function claimDaemons(scope: ProcessScope, {binFolder}: ScriptEnvironment): void {
  scope.claim(info => {
    // A background script that this script has started has the same PATH, but is meant to outlive it.
    const ownBackgroundId = process.env[BACKGROUND_VARIABLE] ?? null;
    return isOnPath(binFolder, info.getVariable(`PATH`)) && info.getVariable(BACKGROUND_VARIABLE) === ownBackgroundId;
  });
}

/**
 * Runs a command as `yarn run` would if it were the workspace's script, hooks included, without booting
 * Yarn again. A command with no name runs as `yarn exec` would.
 */
export async function runScript(script: Script, {stdin, stdout, stderr, scope}: Stdio & {scope?: ProcessScope}): Promise<number> {
  const {workspace, name, command, args, builtins} = script;
  const {project} = workspace;
  const {configuration} = project;

  return await withScriptEnvironment(workspace, script, async environment => {
    const {env} = environment;
    const cwd = script.cwd ?? environment.cwd;

    if (scope)
      claimDaemons(scope, environment);

    env.INIT_CWD = script.initCwd ?? env.INIT_CWD;

    const runCommand = async (): Promise<number> => {
      const own: ShellExtensions = {builtins};
      const extensions = await configuration.reduceHook((hooks: Hooks) => hooks.extendShell, own, workspace, command);
      const exitCode = await runShell(command, args, {cwd, env, stdin, stdout, stderr, ...extensions});

      script.afterCommand?.(cwd, env);
      return exitCode;
    };

    const execute = script.execute ?? runCommand;
    if (name === undefined)
      return await execute();

    const details = {script: command, args, cwd, env, stdin, stdout, stderr, [OWN_SHELL]: true, ...script.planned && {[PLANNED]: true}};
    const locator = workspace.anchoredLocator;
    const executor = await configuration.reduceHook((hooks: Hooks) => hooks.wrapScriptExecution, execute, project, locator, name, details);

    return await executor();
  });
}
