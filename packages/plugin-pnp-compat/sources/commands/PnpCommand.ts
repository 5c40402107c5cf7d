import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class PnpCommand extends CommandGroup {
  static paths = [[`pnp`], [`skein`, `pnp`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `find what will break under Plug'n'Play`,
    details: `See \`yarn pnp doctor --help\`.`,
    examples: [[`Check the project`, `$0 pnp doctor`]],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./doctor`)).DoctorCommand];
  }
}
