import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {isTerminal, makePaint} from '@yarn-skein/core/output/colors';
import {Printer} from '@yarn-skein/core/output/Printer';
import {JsonReporter} from '@yarn-skein/core/reporters/JsonReporter';
import {ProgressReporter} from '@yarn-skein/core/reporters/ProgressReporter';
import type {CacheOptions, PlannedStep, PlanOutcome} from '@yarn-skein/core/run/plannedSteps';
import {Run} from '@yarn-skein/core/run/Run';
import type {Reporter, Step, StepGroup} from '@yarn-skein/core/run/types';
import {nodeUtils, type Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import {listArgumentWarnings} from './plan/arguments';
import type {StepGraph} from './plan/StepGraph';
import {findFinishers} from './plan/stepOrder';
import type {TaskPlan, PlanCommand} from './plan/types';
import {type TaskPlanOptions, planTasks} from './planTasks';
import {PlanExecution} from './run/PlanExecution';
import type {PlannedSteps} from './run/PlannedSteps';
import {isTask} from './scriptKinds';
import type {Invocation, StartedScript} from './steps/Invocation';
import {type OutputOptions, TaskReporter} from './TaskReporter';

/** Milliseconds before a run counts as long, and gets a live line. */
const LIVE_LINE_DELAY = 1000;

export interface TaskOptions extends TaskPlanOptions, OutputOptions {
  only?: boolean;
  jobs?: number;
  keepGoing?: boolean;
  race?: boolean;
  killTimeout?: number;
  json?: boolean;
  dryRun?: boolean;
  trace?: PortablePath;
  cache?: CacheOptions;
}

/** Under `--watch`, a plan is run again and again, in parts. */
interface PartOptions extends TaskOptions {
  subset?: Set<PlannedStep>;
  signal?: AbortSignal;
}

/** A flag wins over what the tasks' own fields say, and those win over the default. */
function applyLimits(
  {steps, groups}: StepGraph,
  {spansWorkspaces}: TaskPlan,
  options: TaskOptions,
): {jobs: number, groups: Array<StepGroup>} {
  const members = new Set(steps);
  const races = options.race ? [{members, race: {finishers: findFinishers(steps), rivals: members}}] : [];

  if (options.jobs !== undefined)
    return {jobs: options.jobs, groups: [...groups.map(group => ({...group, jobs: undefined})), ...races]};

  for (const group of groups.filter(({jobs}) => spansWorkspaces && jobs !== undefined))
    group.members.forEach(step => step.hasOwnLimit = true);

  return {jobs: spansWorkspaces ? nodeUtils.availableParallelism() : Infinity, groups: [...groups, ...races]};
}

/** Under `yarn test`, the script and its pre and post scripts print as they would with no entry. */
function findDirectSteps({graph, planned}: PlanExecution, {script}: Invocation): Set<Step> | undefined {
  if (script === undefined || isTask(script.workspace, script.name))
    return undefined;

  const own = [...graph.commands].filter(([, command]) => !planned.isOnlyPrerequisite(command) && command.enclosingTask === null);
  return new Set(own.map(([step]) => step));
}

async function prepare(
  workspace: Workspace,
  planned: PlannedSteps,
  invocation: Invocation,
  options: PartOptions,
): Promise<[PlanExecution, Printer]> {
  const {stdout, stderr} = invocation.stdio;

  const printer = new Printer({stdout, stderr});
  const notify = (line: string): void => void printer.print(`stderr`, `${line}\n`);

  const execution = await PlanExecution.prepare(workspace, planned, invocation, {...options, notify});
  const {graph} = execution;

  const getLabel = (command: PlanCommand): string => graph.getEnd(command)?.label ?? command.label;
  listArgumentWarnings(planned.plan, invocation.args.length > 0, getLabel).forEach(notify);
  await printer.flush();

  return [execution, printer];
}

/** Runs a plan, or a subset of its steps. */
export async function executePlan(
  workspace: Workspace,
  planned: PlannedSteps,
  invocation: Invocation,
  options: PartOptions,
): Promise<PlanOutcome> {
  const {configuration} = workspace.project;
  const {stdin, stdout, stderr} = invocation.stdio;

  const [execution, printer] = await prepare(workspace, planned, invocation, options);
  const {steps} = execution.graph;

  const writeTrace = options.trace === undefined ? null : (await import(`./render/trace`)).prepareTrace(options.trace);
  const {jobs, groups} = applyLimits(execution.graph, planned.plan, options);

  const direct = findDirectSteps(execution, invocation);
  const format = options.json ? new JsonReporter(printer) : new TaskReporter(configuration, printer, steps, {...options, direct});

  const visible = steps.filter(step => !step.internal);
  const isLimitImplied = options.jobs === undefined && jobs < Infinity;
  const hint = `If the running scripts never end, give them "persistent": true in "scriptsMeta".`;

  const reporter: Reporter = new ProgressReporter(format, printer, {
    total: visible.length,
    paint: makePaint(configuration, stderr),
    live: !options.json && !options.sharesTerminal && visible.length > 1 && isTerminal(stdout) && isTerminal(stderr),
    delay: LIVE_LINE_DELAY,
    countsDone: true,
    mayEndInServers: !planned.hasDescribedStep && !planned.plan.spansWorkspaces,
    stall: isLimitImplied ? {commandLine: [...planned.plan.nodesByName.keys()].join(` `), unit: `step`, hint} : null,
    getQueuedCount: () => run.queuedCount,
  });

  const run: Run = new Run(jobs < Infinity ? execution.prioritize(steps) : steps, {
    reporter, stdin, jobs, groups,
    afterFailure: options.keepGoing ? () => true : `kill`,
    killTimeout: options.killTimeout,
    signal: options.signal,
  });

  const outcome = await execution.run(() => run.execute());
  writeTrace?.(outcome);

  const passed = new Set<PlannedStep>();

  for (const {step, status} of outcome.results) {
    const command = execution.graph.commands.get(step);
    if (status === `passed` && command !== undefined)
      passed.add(planned.view(command));
  }

  return {...outcome, passed};
}

async function showPlan(workspace: Workspace, planned: PlannedSteps, invocation: Invocation, options: TaskOptions): Promise<void> {
  const [{graph, hasOmittedSteps}, printer] = await prepare(workspace, planned, invocation, options);

  if (options.json) {
    const {formatPlanAsJson} = await import(`./render/formatGraph`);
    return await printer.print(`stdout`, formatPlanAsJson(graph, planned));
  }

  const {drawPlan, listPlan} = await import(`./render/drawPlan`);

  const paint = makePaint(workspace.project.configuration, invocation.stdio.stdout);
  const drawOptions = {paint, getPrediction: (command: PlanCommand) => planned.view(command).prediction};

  const isFlat = planned.plan.spansWorkspaces || hasOmittedSteps;
  await printer.print(`stdout`, isFlat ? listPlan(graph, drawOptions) : drawPlan(planned.plan.root, drawOptions));
}

/** Plans the names, runs or shows the plan, and returns an exit code. */
export async function runTasks(workspace: Workspace, names: Array<string>, invocation: Invocation, options: TaskOptions): Promise<number> {
  const planned = await planTasks(workspace, names, invocation, options);

  if (!options.dryRun)
    return (await executePlan(workspace, planned, invocation, options)).exitCode;

  await showPlan(workspace, planned, invocation, options);
  return 0;
}

/** `yarn verify`: a task or a described script runs in the Yarn that is already there. */
export function runAsScript(script: StartedScript, invocation: Invocation): Promise<number> {
  const {workspace, name} = script;
  return reportErrors(workspace.project.configuration, invocation.stdio, () => runTasks(workspace, [name], {...invocation, script}, {}));
}
