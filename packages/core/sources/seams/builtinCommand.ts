/**
 * Seam: the `commands` of a built-in plugin.
 *
 * A second command on a built-in's path makes both ambiguous, and no hook removes a command. The plugin
 * is replaced, in one configuration, by a copy without it.
 */
import type {Configuration} from '@yarnpkg/core';

export function removeBuiltinCommand({plugins}: Configuration, pluginName: string, path: Array<string>): void {
  const plugin = plugins.get(pluginName);
  if (!plugin?.commands)
    return;

  const commands = plugin.commands.filter(({paths = []}) => !paths.some(other => other.join(` `) === path.join(` `)));
  plugins.set(pluginName, {...plugin, commands});
}
