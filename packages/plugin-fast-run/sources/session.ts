import {processWide} from '@yarn-skein/core/processWide';
import {getCommandPath} from '@yarn-skein/core/seams/command';
import type {CommandParser} from '@yarn-skein/core/seams/commandParser';
import type {Configuration} from '@yarnpkg/core';

/** What this process knows of its own start. */
export interface Session {
  /** The settings that Yarn read in order to load its plugins. */
  boot: Configuration;
  parser: CommandParser;
}

export function beginSession(create: () => Session): void {
  processWide(`fastRun`, create);
}

export function getSession(): Session {
  return processWide<Session>(`fastRun`, () => {
    throw new Error(`Assertion failed: The fast-run plugin should have been activated`);
  });
}

export function isEnabled(configuration: Configuration): boolean {
  return configuration.values.get(`enableFastRun`) === true;
}

/** Whether all that this Yarn was started for is to run scripts. */
export function isRunningScripts(): boolean {
  const {boot, parser} = getSession();

  const command = parser.getFirstCommand();
  if (command === null || !isEnabled(boot))
    return false;

  return `leadingArgument` in command || /^(run|exec|node|workspace|workspaces foreach|(skein )?(tasks|bg))$/.test(getCommandPath(command));
}
