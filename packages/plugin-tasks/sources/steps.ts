import {formatReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {ServiceLease, Services} from '@yarn-skein/core/hooks';
import type {Step, StepContext} from '@yarn-skein/core/run/types';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import type {Hooks, Workspace} from '@yarnpkg/core';

import {parseLiteralArguments} from './plan/stepText';
import type {PlanCommand, PlanServices} from './plan/types';

/** What a task's steps get from the command that runs it. */
export interface Invocation {
  args: Array<string>;
  initCwd?: string;
}

export function makeInternalStep(workspace: Workspace, action?: () => Promise<void>): Step {
  const run = async (): Promise<number> => {
    await action?.();
    return 0;
  };

  return {label: ``, workspace, needs: [], after: [], internal: true, run};
}

/** Gives `lint $FILES` the arguments that `yarn lint $FILES` would get. Returns null if the shell has reported an error. */
async function expandArguments({workspace, argumentText, env}: PlanCommand, context: StepContext): Promise<Array<string> | null> {
  let args = argumentText === `` ? [] : parseLiteralArguments(argumentText);

  const capture = async (expanded: Array<string>): Promise<number> => {
    args = expanded;
    return 0;
  };

  if (args === null)
    await runScript({workspace, command: `__capture ${argumentText}`, args: [], env, builtins: {__capture: capture}}, context);

  return args;
}

export function makeCommandStep(node: PlanCommand, {args: extraArgs, initCwd}: Invocation): Step {
  const {workspace, label, name, command} = node;

  const run = async (context: StepContext): Promise<number> => {
    const args = await expandArguments(node, context);
    if (args === null)
      return 1;

    return await runScript({workspace, name, command, args: [...args, ...extraArgs], env: {...context.env, ...node.env}, initCwd, planned: true}, context);
  };

  return {label, workspace, needs: [], after: [], run};
}

export async function makeServiceSteps({workspace, names, origin}: PlanServices, root: Workspace, getReliantSteps: () => Array<Step>): Promise<{acquire: Step, release: Step}> {
  const services = await workspace.project.configuration.reduceHook((hooks: Hooks) => hooks.resolveServices, null as Services | null, workspace, names, origin);
  if (services === null)
    throw new SkeinError(`${origin}: services need Skein's background-scripts plugin. Import it with "npx yarn-skein background-scripts".`);

  let lease: ServiceLease | undefined;

  const run = async ({scope, stderr, defer, revoke}: StepContext): Promise<number> => {
    lease = await services.acquire({signal: scope.signal, report: line => stderr.write(`${line}\n`)});

    defer(lease.release);
    void lease.died.then(reason => revoke(reason, getReliantSteps()));

    return 0;
  };

  return {
    acquire: {label: formatReference(root, workspace, names.join(`, `)), workspace, needs: [], after: [], run},
    release: makeInternalStep(workspace, async () => await lease?.release()),
  };
}
