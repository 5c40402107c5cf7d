import type {InstallOptions} from '@yarn-skein/core/hooks';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {hasFailed} from '@yarn-skein/core/seams/install';
import {getInstallRequest, type InstallRequest} from '@yarn-skein/core/seams/installRequest';
import type {Project} from '@yarnpkg/core';

import {compareBaselines, findBaseline, takeBaseline} from './baseline';
import {getFacts, type HookFacts} from './facts';
import {readHistory, recordHistory} from './history';
import {ensurePreFetch} from './preFetch';
import {type ProjectHooks, readHooks} from './readHook';
import {runHook} from './runHook';
import {grantSkip} from './skip';

function hasLaterHooks({postInstallScript, lockfileChangedScript, treeChangedScript}: ProjectHooks): boolean {
  return [postInstallScript, lockfileChangedScript, treeChangedScript].some(({commands}) => commands.length > 0);
}

async function runLaterHooks(hooks: ProjectHooks, project: Project, {report}: InstallOptions, facts: HookFacts): Promise<void> {
  const due = [
    hooks.postInstallScript,
    ...facts.lockfileChanged ? [hooks.lockfileChangedScript] : [],
    ...facts.treeChanged ? [hooks.treeChangedScript] : [],
  ];

  for (const hook of due)
    if (hook.commands.length > 0)
      await withScriptEnvironment(project.topLevelWorkspace, {}, ({env}) => runHook(hook, {project, report, env, facts}));
}

export async function installWithHooks(install: () => Promise<void>, project: Project, options: InstallOptions): Promise<void> {
  const request: InstallRequest = {...getInstallRequest(project), mode: options.mode};
  const hooks = readHooks(project.configuration, request);

  const wantsSkip = await ensurePreFetch(hooks.preFetchScript, project, options.report, request);
  if (wantsSkip && await grantSkip(project, options, request))
    return;

  const history = readHistory(project);

  if (!hasLaterHooks(hooks)) {
    return await recordHistory(project, options, history, async () => {
      await install();
      return {...history, isUnfinished: false};
    });
  }

  // A focus forgets the packages that it leaves out, so its key is taken first.
  const focusFacts = request.kind === `focus` ? await getFacts(project, request) : null;
  const baseline = findBaseline(project, history);

  await recordHistory(project, options, {...history, baseline}, async () => {
    await install();

    if (!hasFailed(options)) {
      const facts = focusFacts ?? await getFacts(project, request);
      await runLaterHooks(hooks, project, options, {...facts, ...compareBaselines(baseline, takeBaseline(project))});
    }

    return {baseline: takeBaseline(project), isUnfinished: false};
  });
}
