import {locateSetting} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import type {InstallRequest} from '@yarn-skein/core/seams/installRequest';
import type {Configuration} from '@yarnpkg/core';

import {HOOK_DESCRIPTIONS, type HookName} from '../settings';

export interface Hook {
  name: HookName;
  commands: Array<string>;
}

export type ProjectHooks = Record<HookName, Hook>;

/** The flag beats the setting, and an empty one turns the hook off. */
export function readHook(configuration: Configuration, flag: InstallRequest[`hookFlags`][HookName], name: HookName): Hook {
  const origin = flag ? `--${name.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`)}` : locateSetting(configuration, name);
  const entries: Array<unknown> = [flag ?? configuration.values.get(name) ?? []].flat();

  const commands = entries.filter(entry => typeof entry === `string`);
  if (commands.length < entries.length) {
    const hint = `Put a command that holds ": " or starts with a bracket in quotes.`;
    throw new SkeinError(`${origin}: expected a command or a list of commands. ${hint}`);
  }

  return {name, commands: commands.filter(text => text.trim() !== `` && checkSyntax(text, origin))};
}

/** A mistake in a later hook is better found before the first has run, so all four are read together. */
export function readHooks(configuration: Configuration, request: InstallRequest): ProjectHooks {
  const names = Object.keys(HOOK_DESCRIPTIONS) as Array<HookName>;
  return Object.fromEntries(names.map(name => [name, readHook(configuration, request.hookFlags[name], name)])) as ProjectHooks;
}
