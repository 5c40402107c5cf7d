import {CommandGroup} from '@yarn-skein/core/commands/CommandGroup';
import type {CommandContext} from '@yarnpkg/core';
import {Command, type CommandClass} from 'clipanion';

export class BgCommand extends CommandGroup {
  static paths = [[`bg`], [`skein`, `bg`]];

  static usage = Command.Usage({
    category: `Skein commands`,
    description: `manage scripts that outlive the terminal`,
    details: `
      Starts, stops and shows the scripts in the \`backgroundScripts\` field of package.json.

      Its commands are \`start\`, \`up\`, \`stop\`, \`restart\`, \`status\`, \`logs\` and \`attach\`.
    `,
    examples: [
      [`Start all of this workspace's background scripts`, `$0 bg start`],
      [`Follow the output of one`, `$0 bg logs -f api`],
    ],
  });

  protected async loadSubcommands(): Promise<Array<CommandClass<CommandContext>>> {
    const {StartCommand, RestartCommand} = await import(`./start`);
    const {StopCommand} = await import(`./stop`);
    const {StatusCommand} = await import(`./status`);
    const {LogsCommand} = await import(`./logs`);
    const {UpCommand} = await import(`./up`);
    const {AttachCommand} = await import(`./attach`);

    return [StartCommand, UpCommand, StopCommand, RestartCommand, StatusCommand, LogsCommand, AttachCommand];
  }
}
