import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class TaskCacheCommand extends CommandGroup {
  static paths = [[`task-cache`], [`skein`, `task-cache`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `manage the cache of scripts and tasks`,
    details: `
      Lists or prunes the folder in the \`taskCacheFolder\` setting.
      See \`yarn task-cache list --help\` and \`yarn task-cache prune --help\`.
    `,
    examples: [
      [`List the saved results`, `$0 task-cache list`],
      [`Empty the cache`, `$0 task-cache prune --all`],
    ],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./list`)).ListCommand, (await import(`./prune`)).PruneCommand];
  }
}
