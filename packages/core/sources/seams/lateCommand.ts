/**
 * Seam: Yarn's reading of its command line, and `Cli.prototype.error`.
 *
 * A plugin that is loaded in the middle of a command can't reach that command. Here the command line is read a second
 * time, as Yarn has read it, which gives a twin with the same options. The twin only describes; it is never executed.
 */
import {type BaseCommand, getPluginConfiguration} from '@yarnpkg/cli';
import {type CommandContext, type Configuration, type Plugin, structUtils, YarnVersion} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';
import {Cli} from 'clipanion';

interface CommandLine {
  /** The folders that were named, each from the one before. */
  folders: Array<string>;
  args: Array<string>;
}

/** Yarn takes `--cwd` in first place, and at the very end of `yarn add`. */
function takeCwdOption(args: Array<string>): CommandLine {
  if (args[0] === `--cwd` && args.length > 1)
    return {folders: [args[1]], args: args.slice(2)};
  if (args[0]?.startsWith(`--cwd=`))
    return {folders: [args[0].slice(`--cwd=`.length)], args: args.slice(1)};
  if (args[0] === `add` && args.at(-2) === `--cwd`)
    return {folders: args.slice(-1), args: args.slice(0, -2)};

  return {folders: [], args};
}

/** `yarn ./project install` is another way to name a folder. */
function takeLeadingFolders({folders, args}: CommandLine): CommandLine {
  const [first = ``, ...rest] = args;
  const isFolder = /[\\/]/.test(first) && !first.startsWith(`-`) && structUtils.tryParseIdent(first) === null;

  return isFolder ? takeLeadingFolders({folders: [...folders, first], args: rest}) : {folders, args};
}

/** Outside the project, Yarn has only its own commands to choose from. */
function makeCli({plugins: {plugins, modules}}: CommandContext): Cli<CommandContext> {
  const commands = [...plugins].flatMap(name => {
    const exported = modules.get(name);
    const plugin: Plugin = exported.default ?? exported;

    return plugin.commands ?? [];
  });

  return Cli.from<CommandContext>(commands, {binaryName: `yarn`});
}

/** Follows the commands that only hand over to another, before any settings are loaded. */
function parse(cli: Cli<CommandContext>, args: Array<string>, context: CommandContext): BaseCommand {
  const command = cli.process(args, context) as BaseCommand & {leadingArgument?: string};

  if (command.leadingArgument !== undefined)
    return parse(cli, [`run`, ...args], context);
  if (command.path.join(` `) === `node`)
    return parse(cli, [`exec`, ...args], context);

  return command;
}

/** The command that has loaded these settings, or null if the command line doesn't account for them. */
export function rereadCommand(configuration: Configuration): BaseCommand | null {
  const {folders, args} = takeLeadingFolders(takeCwdOption(process.argv.slice(2)));

  // Yarn only has a version when it's the program that runs. The arguments of any other program mean nothing here.
  if (YarnVersion === null || folders.length === 0)
    return null;

  const cwd = ppath.resolve(...folders.map(folder => npath.toPortablePath(folder)));
  const context: CommandContext = {...Cli.defaultContext, cwd, plugins: getPluginConfiguration(), quiet: false};

  const cli = makeCli(context);
  let command: BaseCommand;

  try {
    command = parse(cli, args, context);
  } catch {
    // A plugin of the folder that Yarn was started in has understood them.
    return null;
  }

  // `dlx` loads a copy of the project's settings, from a folder of its own.
  if (configuration.startingCwd !== cwd && command.path.join(` `) !== `dlx`)
    return null;

  // As Clipanion does for a command that it runs, so that a wrapper can start other commands.
  command.cli = Object.assign(Object.create(cli), {
    process: (input: Array<string>) => cli.process(input, command.context),
    run: (input: Array<string>, overrides?: Partial<CommandContext>) => cli.run(input, {...command.context, ...overrides}),
  });

  return command;
}

/** Ends the running command with the exit code 1. Whoever has stopped it has said why, so Yarn prints nothing more. */
export function makeSilentError(): Error {
  const silentError = new Error(`The command was stopped before it began`);
  const {error: formatError} = Cli.prototype;

  Cli.prototype.error = function (error, options) {
    return error === silentError ? `` : formatError.call(this, error, options);
  };

  return silentError;
}
