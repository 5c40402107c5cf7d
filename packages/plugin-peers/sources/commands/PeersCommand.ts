import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class PeersCommand extends CommandGroup {
  static paths = [[`peers`], [`skein`, `peers`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `check peer dependencies, and bring them into the standard spelling`,
    details: `Its commands are \`check\` and \`migrate\`.`,
    examples: [[`List the unmet peer dependencies`, `$0 peers check`]],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./check`)).PeersCheckCommand, (await import(`./migrate`)).PeersMigrateCommand];
  }
}
