import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {SkeinError} from '@yarn-skein/core/errors';
import {makePaint} from '@yarn-skein/core/output/colors';
import {JsonReporter} from '@yarn-skein/core/output/JsonReporter';
import {Printer} from '@yarn-skein/core/output/Printer';
import {Run} from '@yarn-skein/core/run/Run';
import type {StepGroup} from '@yarn-skein/core/run/types';
import {getCallers} from '@yarn-skein/core/scripts/callers';
import {describeLoop, findEndlessLoop} from '@yarn-skein/core/scripts/findEndlessLoop';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/scripts/LayeredScripts';
import {makeCaller} from '@yarn-skein/core/scripts/trackCallers';
import {getCurrentJob} from '@yarn-skein/core/seams/spawn';
import type {Workspace} from '@yarnpkg/core';

import {listArgumentWarnings} from './plan/arguments';
import {drawPlan} from './plan/drawPlan';
import {explainEmptyName} from './plan/explainEmptyName';
import {type Plan, Planner} from './plan/Planner';
import {findFinishers, StepGraph} from './plan/StepGraph';
import {isGroup} from './plan/types';
import type {Invocation} from './steps/Invocation';
import {type OutputOptions, TaskReporter} from './TaskReporter';

export interface TaskOptions extends OutputOptions {
  serial?: boolean;
  jobs?: number;
  keepGoing?: boolean;
  race?: boolean;
  killTimeout?: number;
  json?: boolean;
  dryRun?: boolean;
}

/** Yarn runs these by itself. */
const LIFECYCLE_SCRIPTS = new Set([...INSTALL_SCRIPTS, `prepack`, `postpack`, `prepublish`]);

/** Under foreach, and for a lifecycle script, having nothing to do in one workspace is normal. */
function checkSomethingRuns(workspace: Workspace, {nodesByName}: Plan, graph: StepGraph, {isScript}: Invocation): void {
  for (const [name, nodes] of nodesByName) {
    const isAskedFor = !isScript || (getCurrentJob() === undefined && !LIFECYCLE_SCRIPTS.has(name));

    if (isAskedFor && nodes.every(node => graph.getSteps(node).every(step => step.internal)))
      throw explainEmptyName(workspace, name);
  }
}

/** Scripts are checked as they start, but a task that `yarn tasks run` names is never started as one. */
function checkNoEndlessLoop({root}: Plan, {args}: Invocation): void {
  for (const {workspace, name} of root.children.flatMap(node => isGroup(node) ? node.task ?? [] : [])) {
    const loop = findEndlessLoop(getCallers(), makeCaller(workspace, name, {kind: `task`, text: ``, args}));
    if (loop !== null)
      throw new SkeinError(describeLoop(loop));
  }
}

/** A flag wins over what the tasks' own fields say. */
function getGroups({steps, groups}: StepGraph, {jobs, race}: TaskOptions): Array<StepGroup> {
  const ownGroups = jobs === undefined ? groups : groups.map(group => ({...group, jobs: undefined}));
  const members = new Set(steps);

  return race ? [...ownGroups, {members, race: {finishers: findFinishers(steps), rivals: members}}] : ownGroups;
}

/** Plans the names, checks the whole plan, runs it, and returns an exit code. */
export async function runTasks(workspace: Workspace, names: Array<string>, invocation: Invocation, options: TaskOptions): Promise<number> {
  const {configuration} = workspace.project;
  const {stdin, stdout, stderr} = invocation.stdio;

  const plan = await new Planner(workspace).plan(names, options.serial ? `serial` : `parallel`);
  const graph = await StepGraph.from(workspace, plan.root, invocation);

  checkSomethingRuns(workspace, plan, graph, invocation);
  if (!invocation.isScript)
    checkNoEndlessLoop(plan, invocation);

  const printer = new Printer({stdout, stderr});

  for (const warning of listArgumentWarnings(plan, invocation.args.length > 0, command => graph.getSteps(command)[0].label))
    await printer.print(`stderr`, `${warning}\n`);

  if (options.dryRun) {
    await printer.print(`stdout`, drawPlan(plan.root, makePaint(configuration, stdout)));
    return 0;
  }

  const {exitCode} = await new Run(graph.steps, {
    reporter: options.json ? new JsonReporter(printer) : new TaskReporter(configuration, printer, graph.steps, options),
    stdin,
    jobs: options.jobs ?? Infinity,
    groups: getGroups(graph, options),
    afterFailure: options.keepGoing ? () => true : `kill`,
    killTimeout: options.killTimeout,
  }).execute();

  return exitCode;
}

/** `yarn verify`: the task runs in the Yarn that is already there. */
export function runTaskAsScript(workspace: Workspace, name: string, invocation: Omit<Invocation, `isScript`>): Promise<number> {
  return reportErrors(workspace.project.configuration, invocation.stdio, () => runTasks(workspace, [name], {...invocation, isScript: true}, {}));
}
