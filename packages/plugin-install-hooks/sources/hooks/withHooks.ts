import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getCurrentFocus} from '@yarn-skein/core/install/focus';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {hasFailed} from '@yarn-skein/core/seams/install';
import {MessageName, type Project, ReportError} from '@yarnpkg/core';

import {getCacheKey} from '../cache/key';
import {HOOK_DESCRIPTIONS, type HookName} from '../settings';
import {getTrigger, type InstallingCommand} from '../trigger';

import {runPreFetch, skipRequests} from './preFetch';
import {type Hook, readHook} from './readHook';
import {runHook} from './runHook';
import {grantSkip} from './skip';
import {watchTree} from './watchTree';

/** Inside an install, only Yarn's own kind of error is printed without a stack trace. */
function readHooks({configuration}: Project, command: InstallingCommand | undefined): Array<Hook> {
  try {
    return Object.keys(HOOK_DESCRIPTIONS).map(name => readHook(configuration, command, name as HookName));
  } catch (error) {
    throw new ReportError(MessageName.UNNAMED, (error as Error).message);
  }
}

export function withHooks(install: () => Promise<void>, project: Project, options: InstallOptions, command: InstallingCommand | undefined): () => Promise<void> {
  return async () => {
    const {report, mode} = options;
    const [preFetch, postInstall, onLockfileChange, onTreeChange] = readHooks(project, command);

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
