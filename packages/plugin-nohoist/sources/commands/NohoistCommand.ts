import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class NohoistCommand extends CommandGroup {
  static paths = [[`nohoist`], [`skein`, `nohoist`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `show the packages that are kept inside their workspace`,
    details: `Lists what the patterns in \`workspaces.nohoist\` kept at the last install. See \`yarn nohoist --help\`.`,
    examples: [[`Show everything that was kept`, `$0 nohoist`]],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./show`)).ShowCommand];
  }
}
