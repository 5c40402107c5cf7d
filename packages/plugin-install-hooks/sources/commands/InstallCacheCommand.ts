import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class InstallCacheCommand extends CommandGroup {
  static paths = [[`install-cache`], [`skein`, `install-cache`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `manage the cache of installed trees`,
    details: `
      Prints the project's key, saves a clean tree, and lists or prunes the folder in the \`installCache\` setting.
      See \`yarn install-cache key --help\`, and likewise \`save\`, \`list\` and \`prune\`.
    `,
    examples: [
      [`Print the key, for another CI cache`, `$0 install-cache key`],
      [`Make a clean tree and save it`, `$0 install-cache save`],
      [`List the saved trees`, `$0 install-cache list`],
    ],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [
      (await import(`./key`)).KeyCommand,
      (await import(`./save`)).makeSaveCommand(args => this.cli.run(args)),
      (await import(`./list`)).ListTreesCommand,
      (await import(`./prune`)).PruneTreesCommand,
    ];
  }
}
