/**
 * Seam: the `commands` of a built-in plugin.
 *
 * A second command on a built-in's path makes both ambiguous, and no hook removes a command. The plugin
 * is replaced, in one configuration, by a copy without it.
 */
import type {CommandContext, Configuration} from '@yarnpkg/core';
import type {CommandClass} from 'clipanion';

export function removeBuiltinCommand({plugins}: Configuration, pluginName: string, isReplaced: (command: CommandClass<CommandContext>) => boolean): void {
  const plugin = plugins.get(pluginName);
  if (!plugin?.commands)
    return;

  const commands = plugin.commands.filter(command => !isReplaced(command));
  plugins.set(pluginName, {...plugin, commands});
}
