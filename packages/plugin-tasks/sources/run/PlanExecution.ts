import {formatReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {CacheOptions, PlannedRun, PlannedStep, StepExecution, StepExecutor} from '@yarn-skein/core/run/plannedSteps';
import type {RunOutcome, Step, StepContext} from '@yarn-skein/core/run/types';
import {getCallers, isRunningAbove} from '@yarn-skein/core/scripts/callers';
import type {Hooks, Workspace} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

import {mayBeDescribed} from '../meta/keys';
import {StepGraph} from '../plan/StepGraph';
import type {PlanCommand, PlanNode} from '../plan/types';
import {type PreparedCommand, makeCommandStep} from '../steps/commandStep';
import type {Invocation} from '../steps/Invocation';
import {lockStep} from '../steps/stepLock';

import {recordDurations, sortByLongestChain} from './durations';
import {Journal, readJournals} from './Journal';
import {getOuterRuns, withOuterRuns} from './outerRuns';
import type {PlannedSteps} from './PlannedSteps';

export interface PlanExecutionOptions {
  /** Leaves `dependsOn` out. */
  only?: boolean;
  /** Leaves out all but these. */
  subset?: Set<PlannedStep>;
  cache?: CacheOptions;
  dryRun?: boolean;
  /** Each script is started from its own workspace, as foreach does it. */
  startsInEachWorkspace?: boolean;
  notify(line: string): void;
}

/** One execution of a plan: which of its commands run, and what surrounds the described ones. */
export class PlanExecution {
  graph!: StepGraph;

  /** Only a monorepo's plan is ordered by earlier times. Other runs go in the written order, and store nothing. */
  private readonly isTimed: boolean;
  private readonly omitted: Set<PlanCommand>;
  private plannedRun: PlannedRun | null = null;
  private journal: Journal | null = null;

  private constructor(
    private readonly root: Workspace,
    readonly planned: PlannedSteps,
    private readonly invocation: Invocation,
    private readonly options: PlanExecutionOptions,
  ) {
    this.isTimed = planned.hasDescribedStep || planned.plan.spansWorkspaces;
    this.omitted = this.findOmitted();
  }

  static async prepare(
    root: Workspace,
    planned: PlannedSteps,
    invocation: Invocation,
    options: PlanExecutionOptions,
  ): Promise<PlanExecution> {
    const execution = new PlanExecution(root, planned, invocation, options);

    execution.graph = await StepGraph.from(root, planned.plan.root, {
      omitted: execution.omitted,
      getInvocation: node => execution.getInvocation(node),
      makeStep: node => makeCommandStep(node, execution.getInvocation(node), launch => execution.supervise(node, launch)),
    });

    if (planned.hasDescribedStep) {
      const run = execution.plannedRun = execution.describeRun();
      await root.project.configuration.triggerHook((hooks: Hooks) => hooks.inspectPlan, run);
    }

    return execution;
  }

  get hasOmittedSteps(): boolean {
    return this.omitted.size > 0;
  }

  prioritize(steps: Array<Step>): Array<Step> {
    return this.isTimed ? sortByLongestChain(this.root.project, steps, this.graph.commands) : steps;
  }

  /** Surrounds the `Run` that executes the graph. */
  async run(execute: () => Promise<RunOutcome>): Promise<RunOutcome> {
    const {project} = this.root;

    if (this.planned.commands.some(({workspace}) => mayBeDescribed(workspace))) {
      this.journal = new Journal();

      // The steps that this run leaves out are recorded as done, or a nested call would run them after all.
      this.journal.record(this.omitted);
    }

    try {
      const outcome = await execute();

      if (this.isTimed && outcome.results.length > 1)
        recordDurations(project, outcome.results, this.graph.commands);

      if (this.plannedRun !== null)
        outcome.exitCode = await project.configuration.reduceHook((hooks: Hooks) => hooks.finishPlan, outcome.exitCode, this.plannedRun);

      return outcome;
    } finally {
      this.journal?.close();
    }
  }

  private findOmitted(): Set<PlanCommand> {
    const {planned, options: {only, subset}} = this;
    const isDoneAbove = readJournals(getOuterRuns());

    const isNeedless = (command: PlanCommand): boolean => {
      // If `build` calls `yarn test`, which depends on `build`, starting another would never end.
      return only || isDoneAbove(command) || (planned.hasDescribedStep && isRunningAbove(command.workspace, command.name));
    };

    return new Set(planned.commands.filter(command => {
      return subset?.has(planned.view(command)) === false || (planned.isOnlyPrerequisite(command) && isNeedless(command));
    }));
  }

  private getInvocation(node: PlanNode): Invocation {
    const {invocation} = this;

    const workspace = node.kind === `command` || node.kind === `services` ? node.workspace : node.task?.workspace;
    const initCwd = this.options.startsInEachWorkspace && workspace ? npath.fromPortablePath(workspace.cwd) : invocation.initCwd;

    return {...invocation, initCwd, args: this.planned.recipients.has(node) ? invocation.args : []};
  }

  private describeRun(): PlannedRun {
    const {planned, graph, options} = this;

    const stepOf = new Map([...graph.commands].map(([step, command]) => [planned.view(command), step]));
    const waitsFor = (a?: Step, b?: Step): boolean => a !== undefined && b !== undefined && reachableFrom([a], getPredecessors).has(b);

    return {
      project: this.root.project,
      steps: planned.commands.map(command => Object.assign(planned.view(command), {isOmitted: this.omitted.has(command)})),
      options: options.cache ?? {},
      isDryRun: options.dryRun ?? false,
      areOrdered: (a, b) => waitsFor(stepOf.get(a), stepOf.get(b)) || waitsFor(stepOf.get(b), stepOf.get(a)),
      notify: options.notify,
    };
  }

  private async supervise(node: PlanCommand, launch: PreparedCommand): Promise<number> {
    const {journal} = this;

    const execute = (): Promise<number> => node.description === null ? launch.execute() : this.runDescribed(node, launch);
    if (journal === null)
      return await execute();

    // A persistent step may call a script hours from now, when what this run has built is out of date. So it's told of no journal.
    const exitCode = await withOuterRuns(launch.step.persistent ? [] : journal.listRunsAbove(node), execute);

    if (exitCode === 0 && !launch.context.scope.signal.aborted && this.getInvocation(node).args.length === 0)
      journal.record([node]);

    return exitCode;
  }

  private async runDescribed(node: PlanCommand, {context, args, env, execute}: PreparedCommand): Promise<number> {
    const {planned, journal} = this;
    const {stdout, stderr, scope: {signal}, reportCache, defer} = context;

    const unlock = await this.lock(node, context);
    if (unlock === null)
      return this.giveWay(node, context);

    try {
      // While this step waited for the lock, the run that has started this Yarn may have done the very same step.
      if (planned.isOnlyPrerequisite(node) && readJournals(journal?.outerRuns ?? [])(node))
        return this.omitLate(node);

      const described = planned.view(node) as StepExecution[`step`];
      const execution: StepExecution = {run: this.plannedRun!, step: described, args, env, stdout, stderr, signal, reportCache, defer};

      const {configuration} = this.root.project;
      const executor: StepExecutor = await configuration.reduceHook((hooks: Hooks) => hooks.wrapStepExecution, execute, execution);

      return await executor();
    } finally {
      unlock();
    }
  }

  private async lock({workspace, name}: PlanCommand, {scope: {signal}}: StepContext): Promise<(() => void) | null> {
    const {project, cwd} = workspace;

    // Under `yarn build`, the last caller is `build` itself. It takes its lock here, so it doesn't count as holding one.
    const callers = this.invocation.script === undefined ? getCallers() : getCallers().slice(0, -1);

    // A script that calls itself would wait for its own caller.
    if (callers.some(caller => caller.cwd === cwd && caller.name === name))
      return () => {};

    const onWait = (pid: number): void => {
      const holder = pid === process.pid ? `another step of this Yarn` : `another Yarn (pid ${pid})`;
      this.options.notify(`Waiting for ${holder}, which is running ${formatReference(null, workspace, name)}.`);
    };

    return await lockStep({project, script: {cwd, name}, callers, run: this, signal, onWait});
  }

  /** For a step whose lock is held by a run that waits for this one. It's treated like a script that is running above. */
  private giveWay(node: PlanCommand, {stderr}: StepContext): number {
    const problem = `${formatReference(null, node.workspace, node.name)} is running, and waits for the script that has called this one`;

    if (!this.planned.isOnlyPrerequisite(node))
      throw new SkeinError(`${problem}, which forms a cycle. Remove one of these calls from package.json.`);

    stderr.write(`Warning: ${problem}, so it isn't waited for.\n`);
    return this.omitLate(node);
  }

  /** Passes a step without running it. It's marked as omitted, so that the task cache knows that it has no result for it. */
  private omitLate(node: PlanCommand): number {
    this.planned.view(node).isOmitted = true;
    return 0;
  }
}
