/**
 * Seam: `Cli.prototype.process`.
 *
 * Clipanion compiles a parser for all of Yarn's commands each time it reads a command line, which takes longer
 * than running a short script. The first word already rules out nearly all of them, so a parser for the
 * few that are left is tried first. Help and errors, which list other commands, still come from the whole one.
 */
import type {CommandContext} from '@yarnpkg/core';
import {Cli, type Command, type CommandClass} from 'clipanion';

import {processWide, warnMissingSeam} from '../processWide';

export type YarnCli = Cli<CommandContext> & {defaultContext: CommandContext};

interface CommandSyntax {
  paths: Array<Array<string>>;
  arity: {leading: Array<string>, extra: unknown};
}

/** What is read of Clipanion's private fields. */
interface CliInternals {
  builder: {compile(): unknown};
  registrations: Map<CommandClass<CommandContext>, {builder: CommandSyntax}>;
}

interface Parsing {
  /** The one that Yarn has made for this process, once it has read its command line. */
  yarnCli: YarnCli | null;
  firstCommand: Command<CommandContext> | null;
  argvByCommand: WeakMap<object, Array<string>>;
}

/** The commands that a line which starts with the word may be. One with no path must take the word as an argument. */
function listCandidates({registrations}: CliInternals, word: string): Array<CommandClass<CommandContext>> {
  return [...registrations].flatMap(([commandClass, {builder: {paths, arity}}]) => {
    const hasNoPath = paths.length === 0 || paths.some(path => path.length === 0);
    const takesArguments = arity.leading.length > 0 || !Array.isArray(arity.extra) || arity.extra.length > 0;

    return paths.some(path => path[0] === word) || (hasNoPath && takesArguments) ? [commandClass] : [];
  });
}

function makeSmallCli(commandClasses: Array<CommandClass<CommandContext>>, binaryName: string): Cli<CommandContext> {
  const cli = Cli.from<CommandContext>(commandClasses, {binaryName});

  const {builder} = cli as unknown as CliInternals;
  const compiled = builder.compile();
  builder.compile = () => compiled;

  return cli;
}

function patchProcess(isEnabled: () => boolean): Parsing {
  const parsing: Parsing = {yarnCli: null, firstCommand: null, argvByCommand: new WeakMap()};
  const smallClis = new Map<string, Cli<CommandContext>>();
  let commandNames: Set<string> | undefined;

  const processAsUsual = Cli.prototype.process as (...args: Array<unknown>) => Command<CommandContext>;

  const tryQuickly = (cli: YarnCli, argv: Array<string>, context: unknown): Command<CommandContext> | null => {
    const internals = cli as unknown as CliInternals;

    if (!(internals.registrations instanceof Map) || typeof internals.builder?.compile !== `function`) {
      warnMissingSeam(`Cli#registrations`, `it reads command lines at the usual speed`);
      return null;
    }

    try {
      // Every word that is no command's name, such as a script's, has the same candidates.
      commandNames ??= new Set([...internals.registrations.values()].flatMap(({builder}) => builder.paths.map(([first]) => first)));
      const key = commandNames.has(argv[0]) ? argv[0] : ``;

      if (!smallClis.has(key))
        smallClis.set(key, makeSmallCli(listCandidates(internals, argv[0]), cli.binaryName));

      const command = processAsUsual.call(smallClis.get(key), argv, context);
      return command.help ? null : command;
    } catch {
      return null;
    }
  };

  Cli.prototype.process = function (this: YarnCli, argv: unknown, context?: unknown) {
    if (parsing.yarnCli === null && context !== undefined && context === this.defaultContext)
      parsing.yarnCli = this;

    if (this !== parsing.yarnCli || !Array.isArray(argv) || !isEnabled())
      return processAsUsual.call(this, argv, context);

    // Editors and other tools ask for the version all the time.
    const isSimple = /^[^-]/.test(argv[0] ?? ``) || argv.join(` `) === `--version`;
    const command = (isSimple ? tryQuickly(this, argv, context) : null) ?? processAsUsual.call(this, argv, context);

    parsing.firstCommand ??= command;
    parsing.argvByCommand.set(command, argv);
    return command;
  } as typeof Cli.prototype.process;

  return parsing;
}

export interface CommandParser {
  /** Null if Yarn had read its command line before Skein was loaded, as with `yarn --cwd project …` from outside. */
  getYarnCli(): YarnCli | null;
  /** The one that the process was started for. */
  getFirstCommand(): Command<CommandContext> | null;
  getArgv(command: object): Array<string> | undefined;
}

export function speedUpCommandParser(isEnabled: () => boolean): CommandParser {
  const parsing = processWide(`commandParser`, () => patchProcess(isEnabled));

  return {
    getYarnCli: () => parsing.yarnCli,
    getFirstCommand: () => parsing.firstCommand,
    getArgv: command => parsing.argvByCommand.get(command),
  };
}
