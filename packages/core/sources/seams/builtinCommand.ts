/**
 * Seam: the `commands` of a built-in plugin.
 *
 * A second command on a built-in's path makes both ambiguous, and no hook removes a command. The plugin
 * is replaced, in one configuration, by a copy without the command or with a subclass of it.
 */
import type {CommandContext, Configuration} from '@yarnpkg/core';
import type {Command, CommandClass} from 'clipanion';

interface ConcreteCommand extends Command<CommandContext> {
  execute(): Promise<number>;
}

/** A built-in command's class, as something to extend. */
export type BuiltinCommand = Pick<CommandClass<CommandContext>, `paths` | `usage`> & (new () => ConcreteCommand);

type CommandFilter = (command: CommandClass<CommandContext>) => boolean;

export function removeBuiltinCommand({plugins}: Configuration, pluginName: string, isReplaced: CommandFilter): void {
  const plugin = plugins.get(pluginName);
  if (!plugin?.commands)
    return;

  const commands = plugin.commands.filter(command => !isReplaced(command));
  plugins.set(pluginName, {...plugin, commands});
}

/** Gives `yarn install`, and so a bare `yarn`, more flags. Each plugin extends the class that the one before has left. */
export function extendInstallCommand({plugins}: Configuration, extend: (command: BuiltinCommand) => CommandClass<CommandContext>): void {
  const plugin = plugins.get(`@yarnpkg/plugin-essentials`);
  if (!plugin?.commands)
    return;

  const isInstall: CommandFilter = ({paths}) => paths?.[0]?.join(` `) === `install`;
  const commands = plugin.commands.map(command => isInstall(command) ? extend(command as BuiltinCommand) : command);

  plugins.set(`@yarnpkg/plugin-essentials`, {...plugin, commands});
}
