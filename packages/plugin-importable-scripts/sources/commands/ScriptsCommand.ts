import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class ScriptsCommand extends CommandGroup {
  static paths = [[`scripts`], [`skein`, `scripts`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `move scripts between package.json and a file`,
    details: `Its commands are \`extract\` and \`inline\`.`,
    examples: [[`Move the scripts into package-scripts.js`, `$0 scripts extract`]],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./extract`)).ExtractCommand, (await import(`./inline`)).InlineCommand];
  }
}
