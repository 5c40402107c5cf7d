import {readText} from '@yarn-skein/core/files/portable';
import {processWide} from '@yarn-skein/core/processWide';
import {getCommand, reloadConfiguration} from '@yarn-skein/core/seams/command';
import {describeRequest, type InstallRequest} from '@yarn-skein/core/seams/installRequest';
import type {BaseCommand} from '@yarnpkg/cli';
import {type Configuration, MessageName, Project, type Report, scriptUtils, StreamReport} from '@yarnpkg/core';
import {npath, ppath, xfs} from '@yarnpkg/fslib';

import {getBareFacts, getFacts, type HookFacts} from './facts';
import {type Hook, readHooks} from './readHook';
import {runHook} from './runHook';

/** For each command whose pre-fetch hook has run, whether it asked to skip the install. */
const skipRequests = processWide(`skipRequests`, () => new WeakMap<BaseCommand, boolean>());

/** Resolves with whether the hook asks to skip the install. */
async function runPreFetch(hook: Hook, project: Project, report: Report, facts: HookFacts): Promise<boolean> {
  const resultFile = ppath.join(await xfs.mktempPromise(), `result`);

  // What an earlier install has left, a .pnp.cjs with merge conflicts perhaps, must not get in the hook's way.
  const env = {
    ...await scriptUtils.makeScriptEnv({project, binFolder: await xfs.mktempPromise()}),
    NODE_OPTIONS: project.configuration.env.NODE_OPTIONS ?? ``,
    SKEIN_HOOK_RESULT: npath.fromPortablePath(resultFile),
  };

  await runHook(hook, {project, report, env, facts});

  const result = readText(resultFile)?.trim() ?? ``;
  if (result !== `` && result !== `skip`) {
    const shown = JSON.stringify(result.slice(0, 40));
    const message = `The hook ${hook.name} wrote ${shown} to SKEIN_HOOK_RESULT, where only "skip" has a meaning.`;

    report.reportWarning(MessageName.UNNAMED, message);
  }

  return result === `skip`;
}

async function loadProject(configuration: Configuration, request: InstallRequest): Promise<{project: Project, facts: HookFacts}> {
  try {
    const {project} = await Project.find(configuration, configuration.projectCwd!);
    return {project, facts: await getFacts(project, request)};
  } catch {
    return {project: new Project(configuration.projectCwd!, {configuration}), facts: getBareFacts(request)};
  }
}

/** The command then reads the settings, the manifests and the registry as the hook has left them. Resolves with an exit code. */
export async function runBeforeCommand(command: BaseCommand, configuration: Configuration): Promise<number> {
  const request = describeRequest(command);

  const hook = readHooks(configuration, request).preFetchScript;
  if (hook.commands.length === 0)
    return 0;

  const {project, facts} = await loadProject(configuration, request);
  const reportOptions = {configuration, json: request.json, stdout: command.context.stdout, includeLogs: true, includeFooter: false};

  const report = await StreamReport.start(reportOptions, async report => {
    skipRequests.set(command, await runPreFetch(hook, project, report, facts));
  });

  if (!report.hasErrors())
    await reloadConfiguration(command);

  return report.exitCode();
}

/**
 * A command that only sometimes installs, such as `yarn version`, has had no hook when its install begins.
 * Resolves with whether the hook, now or before, has asked to skip the install.
 */
export async function ensurePreFetch(hook: Hook, project: Project, report: Report, request: InstallRequest): Promise<boolean> {
  const command = getCommand(project.configuration);

  if (command !== null && skipRequests.has(command))
    return skipRequests.get(command)!;

  return hook.commands.length > 0 && await runPreFetch(hook, project, report, await getFacts(project, request));
}
