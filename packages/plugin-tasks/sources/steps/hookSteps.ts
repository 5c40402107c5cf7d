/**
 * Other plugins may wrap each script, to time it, to skip it or to change its exit code. The steps of a task
 * are spread over one graph, so there is no single call to wrap. Instead, the wrapped call starts in a step before
 * them, and what it wraps returns in a step after them.
 */
import {describeError} from '@yarn-skein/core/errors';
import type {Step, StepContext} from '@yarn-skein/core/run/types';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {getTaskCommand} from '@yarn-skein/core/scripts/taskCommand';
import type {Configuration, Hooks} from '@yarnpkg/core';

import {parseLiteralArguments} from '../plan/stepText';
import type {PlanGroup} from '../plan/types';

import {makeInternalStep} from './internalStep';
import type {Invocation} from './Invocation';

export interface TaskSteps {
  getSteps(): Array<Step>;
  /** Those that no other task needs. */
  getExclusiveSteps(): Array<Step>;
}

/** Whether a plugin other than Skein wraps scripts. Skein's own hooks only need the steps, and not the task as a whole. */
export function hasOtherScriptHooks({plugins}: Configuration): boolean {
  const bundleNames = [...plugins].filter(([, plugin]) => `skeinFeatures` in plugin).map(([name]) => name);
  const isSkein = (name: string): boolean => bundleNames.some(bundle => name.startsWith(`${bundle}/`));

  return [...plugins].some(([name, plugin]) => (plugin.hooks as Hooks | undefined)?.wrapScriptExecution && !isSkein(name));
}

export function makeHookSteps(task: NonNullable<PlanGroup[`task`]>, invocation: Invocation, steps: TaskSteps): {enter: Step, leave: Step} {
  const {workspace, name, label, inputs} = task;
  const {initCwd, stdio} = invocation;

  let endBody: (exitCode: number) => void;
  const body = new Promise<number>(resolve => endBody = resolve);

  let wrappedCall = Promise.resolve(0);

  const enter = async (context: StepContext): Promise<number> => {
    let onEntered: () => void;
    const entered = new Promise<null>(resolve => onEntered = () => resolve(null));

    const execute = (): Promise<number> => {
      onEntered();
      return body;
    };

    const args = [...parseLiteralArguments(inputs.argumentText) ?? [], ...invocation.args];
    const script = {workspace, name, command: getTaskCommand(name), args, env: inputs.env, initCwd, planned: true, execute};

    wrappedCall = runScript(script, stdio).catch(error => {
      stdio.stderr.write(`${describeError(error)}\n`);
      return 1;
    });

    // If one of the task's steps fails, `leave` never runs, so the wrapped call is ended when the whole run ends.
    context.defer(async () => {
      const failure = steps.getSteps().map(context.getResult).find(result => result?.status === `failed`);

      endBody(failure?.exitCode ?? 1);
      await wrappedCall;
    });

    const earlyExitCode = await Promise.race([entered, wrappedCall]);
    if (earlyExitCode === 0)
      context.excuse(steps.getExclusiveSteps().filter(step => step !== enterStep));

    return earlyExitCode ?? 0;
  };

  const leave = (): Promise<number> => {
    endBody(0);
    return wrappedCall;
  };

  const enterStep = {...makeInternalStep(workspace, enter), label};
  return {enter: enterStep, leave: {...makeInternalStep(workspace, leave), label, isCleanUp: true}};
}
