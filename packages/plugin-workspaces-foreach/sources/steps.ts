import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {SharedPlan} from '@yarn-skein/core/run/plannedSteps';
import type {Step} from '@yarn-skein/core/run/types';

import type {InnerCommand} from './InnerCommand';
import type {OrderedWorkspace} from './ordering';

function checkNoCycle(steps: Array<Step>): void {
  const {cycle} = sortTopologically(steps, getPredecessors);
  if (cycle === null)
    return;

  const labels = cycle.slice(1).filter(step => !step.internal).map(step => step.label);
  const path = [...labels, labels[0]].join(` → `);

  throw new SkeinError(`The order of -t and that of "dependsOn" form a cycle: ${path}. Drop -t, or leave "dependsOn" out with --only.`);
}

/** The steps of the tasks plugin's plan, if there is one, and a step for each workspace that the plan doesn't cover. */
export function makeSteps(nodes: Array<OrderedWorkspace>, command: InnerCommand, plan: SharedPlan | null): Array<Step> {
  const unplanned: Array<Step> = [];

  const scripts = new Map(nodes.map(node => {
    const {workspace} = node;

    const planned = plan?.scripts.get(workspace);
    if (planned?.own.length)
      return [node, planned];

    const run: Step[`run`] = context => command.runIn(workspace, context);
    const step: Step = {label: getWorkspaceName(workspace), workspace, needs: [], after: [], run};

    // A task that is only a `dependsOn` has no step in this workspace. A join stands in for it, so that its dependents still wait.
    if (planned !== undefined)
      Object.assign(step, {internal: true, isJoin: true, needs: planned.end ? [planned.end] : []});

    unplanned.push(step);
    return [node, {own: [step], end: step}];
  }));

  for (const [node, {own}] of scripts)
    for (const step of own)
      step.needs.push(...node.needs.map(other => scripts.get(other)!.end!));

  if (plan === null)
    return unplanned;

  const steps = [...plan.steps, ...unplanned];
  checkNoCycle(steps);
  return steps;
}
