import {BaseCommand} from '@yarnpkg/cli';
import type {CommandContext} from '@yarnpkg/core';
import {type CommandClass, Option} from 'clipanion';

/**
 * The entry point of a family of commands such as `yarn tasks …`. It takes its arguments unparsed, so
 * that a project's own script of the same name can have them, and it keeps the subcommands out of the
 * parser that Yarn builds at each start. A command that stands alone is a group of one with a one-word path.
 */
export abstract class CommandGroup extends BaseCommand {
  args = Option.Proxy();

  protected abstract loadSubcommands(): Promise<Array<CommandClass<CommandContext>>>;

  async execute(): Promise<number> {
    const {dispatch} = await import(`./dispatch`);
    return await dispatch(this, await this.loadSubcommands());
  }
}
