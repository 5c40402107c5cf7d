/**
 * Seam: `BaseCommand.prototype.validateAndExecute`, `Configuration.find` and `Project.find`.
 *
 * No hook comes before a command, or tells which command has led to an install or a script.
 *
 * A command loads its settings with `Configuration.find(context.cwd, context.plugins)`. So each command gets its own
 * copy of `context.plugins`, by which a configuration, and so a project, is traced back to the command that asked for
 * it. That also holds for commands that run side by side.
 *
 * With `yarn --cwd project …` from outside, Yarn only loads the project's plugins once the command has begun. The
 * command is then read again from the command line, and its wrappers catch up just before it loads the project.
 */
import {BaseCommand} from '@yarnpkg/cli';
import {Configuration, type PluginConfiguration, Project} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

import {allowSettingsReuse} from './settingsReuse';

/**
 * Resolves with the exit code. For a command that began before its plugins were loaded, `executeAsUsual` lets the
 * command go on but never settles, so what must follow a command belongs in a hook.
 */
export type CommandWrapper = (command: BaseCommand, executeAsUsual: () => Promise<number>) => Promise<number>;

/** One run of a command. */
interface CommandRun {
  command: BaseCommand;
  /** Commands start one another: `yarn dlx` runs `add`, and `yarn build` runs `run`. */
  caller: CommandRun | null;
  /** The names of the wrappers that it has been through. */
  wrappedBy: Set<string>;
  /** The settings that the command had already loaded when wrappers caught up with it. */
  loadedEarly?: Configuration;
}

interface Commands {
  wrappers: Map<string, CommandWrapper>;
  executions: WeakMap<BaseCommand | PluginConfiguration | Configuration, CommandRun>;
  /** The command that had begun before Skein was loaded. */
  recovered: CommandRun | null;
  hasSeenCommand: boolean;
  lastActivated: Configuration | null;
}

/** Puts a command through the wrappers that it hasn't been through yet. The one that was added last is the outermost. */
function executeWrapped({wrappers}: Commands, {command, wrappedBy}: CommandRun, execute: () => Promise<number>): Promise<number> {
  let executeOutermost = execute;

  for (const [name, wrap] of wrappers) {
    if (wrappedBy.has(name))
      continue;

    const executeInner = executeOutermost;
    executeOutermost = () => wrap(command, executeInner);
    wrappedBy.add(name);
  }

  return executeOutermost();
}

function beginExecution(commands: Commands, command: BaseCommand): CommandRun {
  const {context} = command;

  const caller = commands.executions.get(context.plugins) ?? commands.recovered;
  const execution = {command, caller, wrappedBy: new Set<string>()};

  context.plugins = {...context.plugins};

  commands.executions.set(command, execution).set(context.plugins, execution);
  commands.hasSeenCommand = true;

  return execution;
}

/** Finds out which command is running, if Skein was loaded too late to see it begin. */
async function recoverExecution(commands: Commands, configuration: Configuration): Promise<void> {
  if (commands.hasSeenCommand)
    return;

  const command = (await import(`./lateCommand`)).rereadCommand(configuration);
  if (command === null)
    return;

  commands.recovered = beginExecution(commands, command);
  commands.executions.set(configuration, commands.recovered);
}

/** Runs the wrappers of the plugins that were loaded after their command began. Rejects if one of them stops it. */
async function catchUp(commands: Commands, configuration: Configuration): Promise<void> {
  await recoverExecution(commands, configuration);

  const execution = commands.executions.get(configuration);
  if (execution === undefined || execution.wrappedBy.size === commands.wrappers.size)
    return;

  execution.loadedEarly = configuration;

  const mayGoOn = await new Promise<boolean>((resolve, reject) => {
    const resume = (): Promise<number> => new Promise(() => resolve(true));
    executeWrapped(commands, execution, resume).then(() => resolve(false), reject);
  });

  if (!mayGoOn)
    throw (await import(`./lateCommand`)).makeSilentError();
}

function patchCommands(): Commands {
  const commands: Commands = {wrappers: new Map(), executions: new WeakMap(), recovered: null, hasSeenCommand: false, lastActivated: null};

  const {validateAndExecute} = BaseCommand.prototype;
  if (typeof validateAndExecute !== `function`) {
    warnMissingSeam(`BaseCommand#validateAndExecute`, `it does nothing before scripts and installs`);
    return commands;
  }

  BaseCommand.prototype.validateAndExecute = async function () {
    return await executeWrapped(commands, beginExecution(commands, this), () => validateAndExecute.call(this));
  };

  allowSettingsReuse();

  const findConfiguration = Configuration.find;

  Configuration.find = async function (cwd, plugins, ...rest) {
    const configuration = await findConfiguration.call(this, cwd, plugins, ...rest);

    const execution = plugins && commands.executions.get(plugins);
    if (execution)
      commands.executions.set(configuration, execution);

    return configuration;
  };

  const findProject = Project.find;

  Project.find = async function (configuration, ...rest) {
    await catchUp(commands, configuration);
    return await findProject.call(this, configuration, ...rest);
  };

  return commands;
}

function getCommands(): Commands {
  return processWide(`commandExecutions`, patchCommands);
}

/** Call it when a feature is activated, or `getCommand` misses the first command. */
export function trackCommands(): void {
  getCommands();
}

/** Call it whenever a feature is activated. The first wrapper of a name is kept. */
export function wrapCommands(configuration: Configuration, name: string, wrapper: CommandWrapper): void {
  const commands = getCommands();
  commands.lastActivated = configuration;

  if (!commands.wrappers.has(name))
    commands.wrappers.set(name, wrapper);
}

/** The command that has loaded these settings. Null if none has, as when a program uses Yarn as a library. */
export function getCommand(configuration: Configuration): BaseCommand | null {
  return getCommands().executions.get(configuration)?.command ?? null;
}

/** The commands that have led to this one, nearest first. */
export function listCallers(command: BaseCommand): Array<BaseCommand> {
  const caller = getCommands().executions.get(command)?.caller;
  return caller ? [caller.command, ...listCallers(caller.command)] : [];
}

/** Such as `workspaces focus`. Empty for a bare `yarn`, and for `yarn <script>` before it has become `run`. */
export function getCommandPath({path}: {path?: Array<string>}): string {
  return path?.join(` `) ?? ``;
}

/** `yarn node`, `yarn workspace` and `yarn <script>` go through these. */
export function mayRunScripts(command: BaseCommand): boolean {
  return /^(run|exec|workspaces foreach|(skein )?(tasks|bg)|__skein nps)$/.test(getCommandPath(command));
}

/** `yarn dlx` works in a folder that it then throws away. */
export function isPartOfDlx(command: BaseCommand): boolean {
  return [command, ...listCallers(command)].some(each => getCommandPath(each) === `dlx`);
}

/** The settings that a command is about to load. Yarn has mostly read them already, to find its plugins. */
export async function peekConfiguration(command: BaseCommand): Promise<Configuration> {
  const {lastActivated, executions} = getCommands();
  const {cwd, plugins} = command.context;

  const execution = executions.get(command)!;
  const isReusable = lastActivated?.startingCwd === cwd && (executions.get(lastActivated) ?? execution) === execution;
  if (!isReusable)
    return await Configuration.find(cwd, plugins, {strict: false});

  executions.set(lastActivated, execution);
  return lastActivated;
}

/** For a wrapper that may have changed .yarnrc.yml. Only a command that began before its wrappers has read that already. */
export async function reloadConfiguration(command: BaseCommand): Promise<void> {
  const configuration = getCommands().executions.get(command)?.loadedEarly;

  if (configuration !== undefined)
    Object.assign(configuration, await Configuration.find(command.context.cwd, command.context.plugins));
}
