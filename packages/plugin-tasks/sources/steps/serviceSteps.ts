import {formatReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {ServiceLease, Services} from '@yarn-skein/core/hooks';
import type {Step, StepContext} from '@yarn-skein/core/run/types';
import type {Hooks, Workspace} from '@yarnpkg/core';

import type {PlanServices} from '../plan/types';

import {makeInternalStep} from './internalStep';

/** What the services that a step relies on tell it, such as their ports. */
const variablesByStep = new WeakMap<Step, Record<string, string>>();

export function getServiceVariables(step: Step): Record<string, string> {
  return variablesByStep.get(step) ?? {};
}

export async function makeServiceSteps(
  node: PlanServices,
  root: Workspace,
  getReliantSteps: () => Array<Step>,
): Promise<{acquire: Step, release: Step}> {
  const {workspace, names, origin} = node;
  const {configuration} = workspace.project;

  const getHook = (hooks: Hooks): Hooks[`resolveServices`] => hooks.resolveServices;

  const services = await configuration.reduceHook(getHook, null as Services | null, workspace, names, origin);
  if (services === null)
    throw new SkeinError(`${origin}: services need Skein's background-scripts plugin. Import it with "npx yarn-skein background-scripts".`);

  let lease: ServiceLease | undefined;

  const acquire = async ({scope, stderr, defer, revoke}: StepContext): Promise<number> => {
    lease = await services.acquire({signal: scope.signal, report: line => stderr.write(`${line}\n`)});

    defer(lease.release);
    void lease.died.then(reason => revoke(reason, getReliantSteps()));

    for (const step of getReliantSteps())
      variablesByStep.set(step, {...getServiceVariables(step), ...lease.env});

    return 0;
  };

  const release = async (): Promise<number> => {
    await lease?.release();
    return 0;
  };

  return {
    acquire: {label: formatReference(root, workspace, names.join(`, `)), workspace, needs: [], after: [], run: acquire},
    release: {...makeInternalStep(workspace, release), isCleanUp: true},
  };
}
