import {getCurrentFocus} from '@yarn-skein/core/install/focus';
import {processWide} from '@yarn-skein/core/seams/processWide';
import {readText} from '@yarn-skein/install-state/sources/files';
import {type Configuration, MessageName, Project, type Report, scriptUtils, StreamReport} from '@yarnpkg/core';
import {npath, xfs} from '@yarnpkg/fslib';

import {getCacheKey} from '../cache/key';
import {getTrigger, type InstallingCommand} from '../trigger';

import {type Hook, readHooks} from './readHook';
import {type HookFacts, runHook} from './runHook';

/** For each command whose pre-fetch hook has run, whether it asked to skip the install. */
export const skipRequests = processWide(`skipRequests`, () => new WeakMap<object, boolean>());

/** Resolves with whether the hook asks to skip the install. */
export async function runPreFetch(hook: Hook, project: Project, report: Report, {trigger, cacheKey}: Pick<HookFacts, `trigger` | `cacheKey`>): Promise<boolean> {
  if (hook.commands.length === 0)
    return false;

  const resultFile = npath.join(npath.fromPortablePath(await xfs.mktempPromise()), `result`);

  // What an earlier install has left, a .pnp.cjs with merge conflicts perhaps, must not get in the hook's way.
  const env = {
    ...await scriptUtils.makeScriptEnv({project, binFolder: await xfs.mktempPromise()}),
    NODE_OPTIONS: project.configuration.env.NODE_OPTIONS ?? ``,
    SKEIN_HOOK_RESULT: resultFile,
  };

  await runHook(hook, {project, report, env, facts: {trigger, cacheKey, lockfileChanged: false, treeChanged: false}});

  const result = readText(resultFile)?.trim() ?? ``;
  if (result !== `` && result !== `skip`)
    report.reportWarning(MessageName.UNNAMED, `The hook ${hook.name} wrote ${JSON.stringify(result.slice(0, 40))} to SKEIN_HOOK_RESULT, where only "skip" has a meaning.`);

  return result === `skip`;
}

/** The key is empty for a project that can't be read yet. The install may repair its lockfile, or the hook its manifests. */
async function loadProject(configuration: Configuration, {mode}: InstallingCommand): Promise<{project: Project, cacheKey: string}> {
  try {
    const {project} = await Project.find(configuration, configuration.projectCwd!);
    return {project, cacheKey: await getCacheKey(project, {focus: getCurrentFocus(project), mode})};
  } catch {
    return {project: new Project(configuration.projectCwd!, {configuration}), cacheKey: ``};
  }
}

/** The command then reads the settings, the manifests and the registry as the hook has left them. Resolves with an exit code. */
export async function runBeforeCommand(command: InstallingCommand, configuration: Configuration): Promise<number> {
  const [hook] = readHooks(configuration, command);
  const {project, cacheKey} = await loadProject(configuration, command);

  const report = await StreamReport.start({configuration, json: command.json, stdout: command.context.stdout, includeLogs: true, includeFooter: false}, async report => {
    skipRequests.set(command, await runPreFetch(hook, project, report, {trigger: getTrigger(command), cacheKey}));
  });

  return report.exitCode();
}
