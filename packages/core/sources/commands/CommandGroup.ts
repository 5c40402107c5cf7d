import type {CommandContext} from '@yarnpkg/core';
import type {CommandClass} from 'clipanion';

import {ProxyCommand} from './ProxyCommand';

/**
 * The entry point of a family of commands such as `yarn tasks …`. It keeps the subcommands out of the parser
 * that Yarn builds at each start. A command that stands alone is a group of one, with a path of one word.
 */
export abstract class CommandGroup extends ProxyCommand {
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
