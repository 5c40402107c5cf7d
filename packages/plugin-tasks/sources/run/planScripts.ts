import {formatReference, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import type {SharedPlan, SharedPlanRequest} from '@yarn-skein/core/run/plannedSteps';

import {warnOfMistakes} from '../meta/check';
import {findEntries} from '../meta/keys';
import {listArgumentWarnings} from '../plan/arguments';
import {Planner} from '../plan/Planner';
import {getOwnChildren} from '../plan/types';
import {isTask} from '../scriptKinds';

import {PlanExecution} from './PlanExecution';
import {PlannedSteps} from './PlannedSteps';

/** Plans foreach's script in all of its workspaces at once, so that what they share runs once. */
export async function planScripts({project, workspaces, name, args, only, stdio}: SharedPlanRequest): Promise<SharedPlan | null> {
  const root = project.topLevelWorkspace;
  const notify = (line: string): void => void stdio.stderr.write(`${line}\n`);

  warnOfMistakes([root, ...workspaces], stdio.stderr);

  if (!workspaces.some(workspace => isTask(workspace, name) || findEntries(workspace, name).length > 0))
    return null;

  const plan = await new Planner(root).planScripts(workspaces.map(workspace => ({workspace, name})));
  const planned = new PlannedSteps(plan, args);

  const execution = await PlanExecution.prepare(root, planned, {args, stdio}, {only, startsInEachWorkspace: true, notify});
  const {graph} = execution;

  [...plan.warnings, ...listArgumentWarnings(plan, args.length > 0)].forEach(notify);

  // A workspace's own script goes by the workspace's name, as foreach has it. Any other step is `workspace#name`.
  const relabel = (label: string, workspace: typeof root): string => {
    const reference = workspace === root ? formatReference(null, root, label) : label;
    return reference === formatReference(null, workspace, name) ? getWorkspaceName(workspace) : reference;
  };

  for (const step of graph.steps.filter(({internal}) => !internal))
    Object.assign(step, {label: relabel(step.label, step.workspace), name: relabel(step.name!, step.workspace)});

  const scripts = new Map(workspaces.map((workspace, index) => {
    const node = plan.root.children[index];
    const own = graph.getSteps(node, getOwnChildren).filter(step => step.workspace === workspace);

    return [workspace, {own, end: graph.getEnd(node)}];
  }));

  return {
    steps: graph.steps,
    groups: graph.groups,
    scripts,
    prioritize: steps => execution.prioritize(steps),
    supervise: execute => execution.run(execute),
  };
}
