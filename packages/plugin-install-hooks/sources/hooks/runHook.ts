import {runShell} from '@yarn-skein/core/process/runShell';
import {MessageName, type Project, type Report, ReportError} from '@yarnpkg/core';

import type {Hook} from './readHook';
import {withOutputFile} from './withOutputFile';

export interface HookFacts {
  trigger: string;
  cacheKey: string;
  lockfileChanged: boolean;
  treeChanged: boolean;
}

export interface HookRun {
  project: Project;
  report: Report;
  env: NodeJS.ProcessEnv;
  facts: HookFacts;
}

/** Runs a hook's commands in turn, as one step of the install. Throws at the first that fails. */
export async function runHook({name, commands}: Hook, {project, report, env, facts}: HookRun): Promise<void> {
  const variables = {
    SKEIN_TRIGGER: facts.trigger,
    SKEIN_CACHE_KEY: facts.cacheKey,
    SKEIN_LOCKFILE_CHANGED: `${facts.lockfileChanged}`,
    SKEIN_TREE_CHANGED: `${facts.treeChanged}`,
    SKEIN_HOOKS: `off`,
  };

  await report.startTimerPromise(`Hook ${name}`, async () => {
    for (const command of commands) {
      const exitCode = await withOutputFile(report, output => runShell(command, [], {cwd: project.cwd, env: {...env, ...variables}, stdin: null, stdout: output, stderr: output}));

      if (exitCode !== 0)
        throw new ReportError(MessageName.UNNAMED, `The hook ${name} exited with code ${exitCode}: ${command}`);
    }
  });
}
