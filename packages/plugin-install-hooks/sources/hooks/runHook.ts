import {runShell} from '@yarn-skein/core/process/runShell';
import {MessageName, type Project, type Report, ReportError} from '@yarnpkg/core';

import {type HookFacts, toVariables} from './facts';
import type {Hook} from './readHook';
import {withOutputFile} from './withOutputFile';

export interface HookRun {
  project: Project;
  report: Report;
  env: NodeJS.ProcessEnv;
  facts: HookFacts;
}

/** Runs a hook's commands in turn, as one step of the install. Throws at the first that fails. */
export async function runHook({name, commands}: Hook, {project, report, env, facts}: HookRun): Promise<void> {
  const shellOptions = {cwd: project.cwd, env: {...env, ...toVariables(facts)}, stdin: null};

  await report.startTimerPromise(`Hook ${name}`, async () => {
    for (const command of commands) {
      const exitCode = await withOutputFile(report, output => runShell(command, [], {...shellOptions, stdout: output, stderr: output}));

      if (exitCode !== 0)
        throw new ReportError(MessageName.UNNAMED, `The hook ${name} exited with code ${exitCode}: ${command}`);
    }
  });
}
