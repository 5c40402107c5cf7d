import {SkeinError} from '@yarn-skein/core/errors';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/manifest/LayeredScripts';
import {getCallers} from '@yarn-skein/core/scripts/callers';
import {finishWorkspacesSetup} from '@yarn-skein/core/scripts/fastRun';
import {describeLoop, findEndlessLoop} from '@yarn-skein/core/scripts/findEndlessLoop';
import {makeCaller} from '@yarn-skein/core/scripts/trackCallers';
import {getCurrentJob} from '@yarn-skein/core/seams/spawn';
import type {Workspace} from '@yarnpkg/core';

import {warnOfMistakes} from './meta/check';
import {explainEmptyName} from './plan/explainEmptyName';
import {Planner} from './plan/Planner';
import type {Selection} from './plan/targets';
import {getChildren, isGroup, type TaskPlan} from './plan/types';
import {PlannedSteps} from './run/PlannedSteps';
import type {Invocation} from './steps/Invocation';

export interface TaskPlanOptions {
  serial?: boolean;
  selection?: Selection | null;
}

/** Yarn runs these by itself. */
const LIFECYCLE_SCRIPTS = new Set([...INSTALL_SCRIPTS, `prepack`, `postpack`, `prepublish`]);

/** Under foreach, for a lifecycle script, and when nothing has changed, having nothing to do is normal. */
function checkSomethingRuns(workspace: Workspace, {nodesByName}: TaskPlan, {script}: Invocation, selection: Selection | null): void {
  if (selection?.mayBeEmpty)
    return;

  for (const [name, nodes] of nodesByName) {
    const isAskedFor = script === undefined || (getCurrentJob() === undefined && !LIFECYCLE_SCRIPTS.has(name));
    if (!isAskedFor || ![...reachableFrom(nodes, getChildren)].every(isGroup))
      continue;

    throw selection === null
      ? explainEmptyName(workspace, name)
      : new SkeinError(`"${name}" comes to no step in the selected workspaces, so nothing would run. Widen the selection.`);
  }
}

/** A script that calls itself forever is caught as it starts. A task that `yarn tasks run` names never starts as a script. */
function checkNoEndlessLoop({root}: TaskPlan, {args}: Invocation): void {
  for (const {workspace, name} of root.children.flatMap(node => isGroup(node) ? node.task ?? [] : [])) {
    const loop = findEndlessLoop(getCallers(), makeCaller(workspace, name, {kind: `task`, text: ``, args}));
    if (loop !== null)
      throw new SkeinError(describeLoop(loop));
  }
}

/** Plans the names, checks the whole plan, and prints the warnings that it calls for. */
export async function planTasks(
  workspace: Workspace,
  names: Array<string>,
  invocation: Invocation,
  options: TaskPlanOptions,
): Promise<PlannedSteps> {
  const {selection = null} = options;
  const {stderr} = invocation.stdio;

  await finishWorkspacesSetup(workspace.project);

  const plan = await new Planner(workspace, selection).plan(names, options.serial ? `serial` : `parallel`);
  const planned = new PlannedSteps(plan, invocation.args);

  warnOfMistakes([workspace, ...planned.commands.map(command => command.workspace)], stderr);
  checkSomethingRuns(workspace, plan, invocation, selection);

  if (invocation.script === undefined)
    checkNoEndlessLoop(plan, invocation);

  for (const warning of plan.warnings)
    stderr.write(`${warning}\n`);

  return planned;
}
