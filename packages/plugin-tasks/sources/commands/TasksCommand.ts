import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

const SUBCOMMANDS = new Map<string, () => Promise<CommandClass<CommandContext>>>([
  [`run`, async () => (await import(`./run`)).TasksRunCommand],
  [`list`, async () => (await import(`./list`)).TasksListCommand],
  [`graph`, async () => (await import(`./graph`)).TasksGraphCommand],
  [`migrate`, async () => (await import(`./migrate`)).TasksMigrateCommand],
]);

export class TasksCommand extends CommandGroup {
  static paths = [[`tasks`], [`skein`, `tasks`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `run scripts in series and in parallel`,
    details: `Runs, lists and draws what the \`tasks\` and \`scriptsMeta\` fields of package.json describe. See \`yarn tasks --help\`.`,
    examples: [
      [`Run a task`, `$0 tasks run verify`],
      [`List the tasks`, `$0 tasks list`],
    ],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    // Each command's flags add to the time that the parser takes to build, so one that is named comes alone.
    const named = SUBCOMMANDS.get(this.args?.[0]);
    return await Promise.all((named ? [named] : [...SUBCOMMANDS.values()]).map(load => load()));
  }
}
