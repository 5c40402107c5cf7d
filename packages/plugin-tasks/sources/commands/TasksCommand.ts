import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class TasksCommand extends CommandGroup {
  static paths = [[`tasks`], [`skein`, `tasks`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `run scripts in series and in parallel`,
    details: `Runs and lists the tasks in the \`tasks\` field of package.json. See \`yarn tasks run --help\` and \`yarn tasks list --help\`.`,
    examples: [
      [`Run a task`, `$0 tasks run verify`],
      [`List the tasks`, `$0 tasks list`],
    ],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    return [(await import(`./run`)).RunCommand, (await import(`./list`)).ListCommand];
  }
}
