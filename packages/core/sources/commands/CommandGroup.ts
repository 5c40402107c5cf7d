import {BaseCommand} from '@yarnpkg/cli';
import type {CommandContext} from '@yarnpkg/core';
import {type CommandClass, Option} from 'clipanion';

import {SkeinCommand} from './SkeinCommand';

/**
 * The entry point of a family of commands such as `yarn tasks …`. It takes its arguments unparsed, so
 * that a project's own script of the same name can have them, and it keeps the subcommands out of the
 * parser that Yarn builds at each start. A command that stands alone is a group of one with a one-word path.
 */
export abstract class CommandGroup extends BaseCommand {
  /** A bundle registers it once, if it has any group. */
  static readonly parent = SkeinCommand;

  args = Option.Proxy();

  protected abstract loadSubcommands(): Promise<Array<CommandClass<CommandContext>>>;

  /** The names of the scripts that the command is about to run, or null if it runs none. */
  async listScriptNames(): Promise<Array<string> | null> {
    const {listScriptNames} = await import(`./dispatch`);
    return listScriptNames(this, await this.loadSubcommands());
  }

  async execute(): Promise<number> {
    const {dispatch} = await import(`./dispatch`);
    return await dispatch(this, await this.loadSubcommands());
  }
}
