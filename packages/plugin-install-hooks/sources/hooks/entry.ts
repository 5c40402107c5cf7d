// This file is loaded at every Yarn command. It only finds out whether there are hooks, and loads the rest if so.
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {type CommandWrapper, peekConfiguration} from '@yarn-skein/core/seams/command';
import {describeRequest, getInstallRequest, type InstallRequest} from '@yarn-skein/core/seams/installRequest';
import {type Configuration, InstallMode, type Project} from '@yarnpkg/core';

import {HOOK_DESCRIPTIONS} from '../settings';

type Install = () => Promise<void>;

/** These may end without an install, so the pre-fetch hook waits until they begin one. */
const OCCASIONAL_TRIGGERS = [`pack`, `version`, `version apply`];

function hasHook({values}: Configuration, {hookFlags}: InstallRequest, name: string): boolean {
  return process.env.SKEIN_HOOKS !== `off` && Boolean(hookFlags[name] ?? values.get(name));
}

function alwaysInstalls({kind, trigger, mode}: InstallRequest): boolean {
  return kind !== `unknown` && kind !== `temporary` && mode !== InstallMode.UpdateLockfile && !OCCASIONAL_TRIGGERS.includes(trigger);
}

/** Runs the pre-fetch hook before a command reads the project, or asks the registry. */
export const runPreFetchFirst: CommandWrapper = async (command, execute) => {
  const request = describeRequest(command);

  // `yarn dedupe --check` only reports.
  if (!alwaysInstalls(request) || Reflect.get(command, `check`))
    return await execute();

  const configuration = await peekConfiguration(command);
  if (configuration.projectCwd === null || !hasHook(configuration, request, `preFetchScript`))
    return await execute();

  const {runBeforeCommand} = await import(`./preFetch`);
  const exitCode = await runBeforeCommand(command, configuration);

  return exitCode === 0 ? await execute() : exitCode;
};

/** Puts the project's hooks around an install. */
export async function addHooks(install: Install, project: Project, options: InstallOptions): Promise<Install> {
  const request = getInstallRequest(project);

  if (Object.keys(HOOK_DESCRIPTIONS).some(name => hasHook(project.configuration, request, name))) {
    const {installWithHooks} = await import(`./withHooks`);
    return () => installWithHooks(install, project, options);
  }

  // The pre-fetch hook is off for this install. It may ask to skip the next one, which must be refused if this one fails.
  if (project.configuration.values.get(`preFetchScript`)) {
    const {installWithoutHooks} = await import(`./history`);
    return () => installWithoutHooks(install, project, options);
  }

  return install;
}
