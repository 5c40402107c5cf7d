import {type CommandWrapper, getRunningCommands, peekConfiguration} from '@yarn-skein/core/seams/command';
import {isInDlx} from '@yarn-skein/core/seams/install';
import {type Configuration, type Hooks, InstallMode} from '@yarnpkg/core';

import {HOOK_DESCRIPTIONS, type HookName} from './settings';
import {getTrigger, type InstallingCommand} from './trigger';

/** Commands that always install. The pre-fetch hook comes before they read the project, or ask the registry. */
const INSTALLING_COMMANDS = /^(install|add|remove|up|focus|dedupe|link|unlink|rebuild|unplug|set resolution|upgrade-interactive)$/;

function hasHook({values}: Configuration, command: InstallingCommand | undefined, name: HookName): boolean {
  return process.env.SKEIN_HOOKS !== `off` && Boolean(command?.[name] ?? values.get(name));
}

export const wrapCommand: CommandWrapper = async (command: InstallingCommand, execute) => {
  if (!INSTALLING_COMMANDS.test(getTrigger(command)) || command.mode === InstallMode.UpdateLockfile || command.check || isInDlx())
    return await execute();

  const configuration = await peekConfiguration(command);
  if (configuration.projectCwd === null || !hasHook(configuration, command, `preFetchScript`))
    return await execute();

  return await (await import(`./hooks/preFetch`)).runBeforeCommand(command, configuration) || await execute();
};

export const wrapInstall: Hooks[`wrapInstall`] = async (install, project, options) => {
  const command: InstallingCommand | undefined = getRunningCommands().at(-1);
  const {configuration} = project;

  const withCache = configuration.get(`installCache`) ? (await import(`./cache/CachedInstall`)).withCache(install, project, options, getTrigger(command)) : install;
  const hasHooks = Object.keys(HOOK_DESCRIPTIONS).some(name => hasHook(configuration, command, name as HookName));

  return hasHooks ? (await import(`./hooks/withHooks`)).withHooks(withCache, project, options, command) : withCache;
};
