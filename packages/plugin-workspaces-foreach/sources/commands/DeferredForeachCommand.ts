import {BaseCommand} from '@yarnpkg/cli';
import type {CommandContext} from '@yarnpkg/core';
import {Cli, Option} from 'clipanion';

import {ForeachCommand} from './foreach';

/**
 * Yarn builds a parser for all its commands at every start, in a time that grows as the square of a command's flags.
 * So unless the command line names foreach, this command with no flags is registered in its place. It gives `yarn --help`
 * the same text, and parses the flags itself if another plugin calls foreach.
 */
export class DeferredForeachCommand extends BaseCommand {
  static paths = ForeachCommand.paths;
  static usage = ForeachCommand.usage;

  unparsed = Option.Proxy();

  async execute(): Promise<number> {
    const cli = Cli.from<CommandContext>([ForeachCommand], {binaryName: this.cli.binaryName});
    const command = cli.process([...this.path, ...this.unparsed], this.context);

    return command instanceof ForeachCommand && !command.help
      ? await Object.assign(command, {cli: this.cli}).validateAndExecute()
      : await cli.run(command, this.context);
  }
}
