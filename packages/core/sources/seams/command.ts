/**
 * Seam: `BaseCommand.prototype.validateAndExecute`.
 *
 * No hook comes before a command, or tells which command has led to an install or a script.
 */
import {BaseCommand} from '@yarnpkg/cli';
import {Configuration} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from './processWide';

export type CommandWrapper = (command: BaseCommand, executeAsUsual: () => Promise<number>) => Promise<number>;

interface Commands {
  wrappers: Map<string, CommandWrapper>;
  /** Commands start one another: `yarn dlx` runs `add`, and `yarn build` runs `run`. */
  running: Array<BaseCommand>;
  configuration: Configuration | null;
}

function patchCommands(): Commands {
  const commands: Commands = {wrappers: new Map(), running: [], configuration: null};

  const {validateAndExecute} = BaseCommand.prototype;
  if (typeof validateAndExecute !== `function`) {
    warnMissingSeam(`BaseCommand#validateAndExecute`, `it does nothing before scripts and installs`);
    return commands;
  }

  BaseCommand.prototype.validateAndExecute = async function () {
    commands.running.push(this);

    try {
      return await [...commands.wrappers.values()].reduce<() => Promise<number>>((execute, wrap) => () => wrap(this, execute), () => validateAndExecute.call(this))();
    } finally {
      commands.running.splice(commands.running.lastIndexOf(this), 1);
    }
  };

  return commands;
}

function getCommands(): Commands {
  return processWide(`commands`, patchCommands);
}

/** Call it whenever a feature is activated. The first wrapper of a name is kept. */
export function wrapCommands(configuration: Configuration, name: string, wrapper: CommandWrapper): void {
  const commands = Object.assign(getCommands(), {configuration});

  if (!commands.wrappers.has(name))
    commands.wrappers.set(name, wrapper);
}

/** Call it when a feature is activated, or `getRunningCommands` misses the first command. */
export function trackCommands(): void {
  getCommands();
}

/** Outermost first. Those that foreach runs side by side are all alike, so the last one speaks for any of them. */
export function getRunningCommands(): ReadonlyArray<BaseCommand> {
  return getCommands().running;
}

/** Such as `workspaces focus`. Empty for a bare `yarn`, and for `yarn <script>` before it has become `run`. */
export function getCommandPath({path}: {path?: Array<string>}): string {
  return path?.join(` `) ?? ``;
}

/** `yarn node`, `yarn workspace` and `yarn <script>` go through these. */
export function mayRunScripts(command: BaseCommand): boolean {
  return /^(run|exec|workspaces foreach|(skein )?(tasks|bg)|__skein nps)$/.test(getCommandPath(command));
}

/** The settings that a command is about to load. Yarn has mostly read them already, to find its plugins. */
export async function peekConfiguration({context: {cwd, plugins}}: BaseCommand): Promise<Configuration> {
  const {configuration} = getCommands();
  return configuration?.startingCwd === cwd ? configuration : await Configuration.find(cwd, plugins, {strict: false});
}
