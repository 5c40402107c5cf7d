import {locateSetting} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import type {Configuration} from '@yarnpkg/core';

import {HOOK_DESCRIPTIONS, type HookName} from '../settings';
import type {InstallingCommand} from '../trigger';

export interface Hook {
  name: HookName;
  commands: Array<string>;
}

/** The flag beats the setting, and an empty one turns the hook off. */
export function readHook(configuration: Configuration, command: InstallingCommand | undefined, name: HookName): Hook {
  const origin = command?.[name] ? `--${name.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`)}` : locateSetting(configuration, name);
  const entries: Array<unknown> = [command?.[name] ?? configuration.values.get(name) ?? []].flat();

  const commands = entries.filter(entry => typeof entry === `string`);
  if (commands.length < entries.length)
    throw new SkeinError(`${origin}: expected a command or a list of commands. Put a command that holds ": " or starts with a bracket in quotes.`);

  return {name, commands: commands.filter(text => text.trim() !== `` && checkSyntax(text, origin))};
}

/** All four, in the order in which they run. A mistake in a later one is better found before the first has run. */
export function readHooks(configuration: Configuration, command: InstallingCommand | undefined): Array<Hook> {
  return Object.keys(HOOK_DESCRIPTIONS).map(name => readHook(configuration, command, name as HookName));
}
