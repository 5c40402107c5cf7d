import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getCurrentFocus} from '@yarn-skein/core/install/focus';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {hasFailed} from '@yarn-skein/core/seams/install';
import type {Project} from '@yarnpkg/core';

import {getCacheKey} from '../cache/key';
import {getTrigger, type InstallingCommand} from '../trigger';

import {runPreFetch, skipRequests} from './preFetch';
import {readHooks} from './readHook';
import {runHook} from './runHook';
import {grantSkip} from './skip';
import {watchTree} from './watchTree';

export function withHooks(install: () => Promise<void>, project: Project, options: InstallOptions, command: InstallingCommand | undefined): () => Promise<void> {
  return async () => {
    const {report, mode} = options;
    const [preFetch, postInstall, onLockfileChange, onTreeChange] = readHooks(project.configuration, command);

    const trigger = getTrigger(command);
    const getKey = (): Promise<string> => getCacheKey(project, {focus: getCurrentFocus(project), mode});

    // A command that only sometimes installs, such as `yarn version`, has had no hook yet.
    const wantsSkip = (command && skipRequests.get(command)) ?? (preFetch.commands.length > 0 && await runPreFetch(preFetch, project, report, {trigger, cacheKey: await getKey()}));
    if (wantsSkip && await grantSkip(project, options, trigger))
      return;

    if ([postInstall, onLockfileChange, onTreeChange].every(({commands}) => commands.length === 0))
      return await install();

    const {lockFileChecksum} = project;
    const hasTreeChanged = watchTree(project);

    // A focus forgets the packages that it leaves out, so its key is taken first.
    const focusKey = trigger === `focus` ? await getKey() : null;

    await install();
    if (hasFailed(options))
      return;

    const facts = {trigger, cacheKey: focusKey ?? await getKey(), lockfileChanged: project.lockFileChecksum !== lockFileChecksum, treeChanged: hasTreeChanged()};

    for (const hook of [postInstall, facts.lockfileChanged && onLockfileChange, facts.treeChanged && onTreeChange])
      if (hook && hook.commands.length > 0)
        await withScriptEnvironment(project.topLevelWorkspace, {}, ({env}) => runHook(hook, {project, report, env, facts}));
  };
}
