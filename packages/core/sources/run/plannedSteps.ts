/** What the tasks plugin tells other plugins about a plan, and how they can take part in running it. */
import type {Project, Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';
import type {Writable} from 'stream';

import type {Stdio} from '../process/runShell';

import type {CacheResult, RunOutcome, Step, StepGroup} from './types';

/** The fields that a task that is one command shares with an entry of `scriptsMeta`. */
export interface CommandMeta {
  /** The step never ends by itself. */
  persistent?: boolean;
  outputs?: Array<string>;
  cache?: boolean;
  inputs?: Array<string>;
  inputEnv?: Array<string>;
  clean?: boolean;
}

/** An entry of `scriptsMeta`, or all the entries that match one script, merged. */
export interface ScriptMeta extends CommandMeta {
  description?: string;
  dependsOn?: Array<string>;
  services?: Array<string>;
  env?: Record<string, string>;
  run?: string;
  /** The name needn't be a script: it then only stands for its `dependsOn`. */
  group?: boolean;
}

/** A script or a shell command of a plan. It's *described* if it has `meta`. */
export interface PlannedStep {
  workspace: Workspace;
  name: string;
  label: string;
  command: string;
  /** Its arguments, as far as they are known before it starts. Null if the shell has to expand its arguments or variables. */
  args: Array<string> | null;
  /** The variables that its entry and the tasks around it set. */
  env: Record<string, string>;
  cwd: PortablePath;
  meta: ScriptMeta | null;
  /** The file and the field that a part of `meta` comes from, to lead an error message. */
  locate(field: keyof ScriptMeta): string;
  /** What its own `dependsOn` and pre script come to. It doesn't depend on how the run was started. */
  readonly dependencies: Array<PlannedStep>;
  /** This run leaves it out, because of `--only` or because the run above has done it. */
  isOmitted: boolean;
  /** A few words for `--dry-run` to show beside it. An `inspectPlan` hook may set it. */
  prediction?: string;
}

/** The flags of a run that are for the task cache. */
export interface CacheOptions {
  force?: boolean;
  noCache?: boolean;
  audit?: boolean;
  outputLogs?: `all` | `new` | `errors`;
}

/** One run of a plan. Each hook of a run gets the same object, so a plugin can keep its state in a WeakMap. */
export interface PlannedRun {
  project: Project;
  /** In the order in which they are written. */
  steps: Array<PlannedStep>;
  options: CacheOptions;
  isDryRun: boolean;
  /** Whether one of the two always ends before the other starts. It walks the graph, so ask only about suspects. */
  areOrdered(a: PlannedStep, b: PlannedStep): boolean;
  /** Prints a line of Skein's own on stderr. */
  notify(line: string): void;
}

export interface StepExecution {
  run: PlannedRun;
  step: PlannedStep & {meta: ScriptMeta};
  /** All its arguments, expanded. */
  args: Array<string>;
  /** All that is added to `configuration.env` for it, expanded, the variables of its services included. */
  env: Record<string, string>;
  stdout: Writable;
  stderr: Writable;
  /** Aborted when the step is told to stop. */
  signal: AbortSignal;
  /** Goes into the summary and the `finish` event. */
  reportCache(result: CacheResult): void;
  /** Registers work for the end of the whole run, such as waiting for an upload. */
  defer(cleanUp: () => Promise<void>): void;
}

export interface ExecutorOverrides {
  /** Adds to the step's variables. */
  env?: Record<string, string>;
  stdout?: Writable;
  stderr?: Writable;
  /** Called when the command has ended, while its bin folder still exists. */
  afterCommand?: (cwd: PortablePath, env: NodeJS.ProcessEnv) => void;
}

/** Runs the step's command, and resolves with its exit code. */
export type StepExecutor = (overrides?: ExecutorOverrides) => Promise<number>;

/** What `yarn tasks run --watch` hands to the plugin that watches. */
export interface WatchSession {
  project: Project;
  stdio: Stdio;
  /** Plans the command line in this project, or in one that has been loaded since. It throws if the plan is invalid. */
  plan(project: Project): Promise<WatchedPlan>;
}

export interface WatchedPlan {
  steps: Array<PlannedStep>;
  /** Runs the steps in `only`, or all of them, in the plan's order. Calls may overlap. `signal` stops this one. */
  execute(options: {only?: Set<PlannedStep>, signal?: AbortSignal}): Promise<PlanOutcome>;
}

export interface PlanOutcome extends RunOutcome {
  passed: Set<PlannedStep>;
}

/** One script in each of several workspaces, and all that they depend on, as one graph. */
export interface SharedPlan {
  steps: Array<Step>;
  groups: Array<StepGroup>;
  /** For each workspace: the steps that are its script and no prerequisite, and the step that stands for their end. */
  scripts: Map<Workspace, {own: Array<Step>, end: Step | null}>;
  /** Puts first the steps with the longest chain behind them, by the times of earlier runs. */
  prioritize(steps: Array<Step>): Array<Step>;
  /** Surrounds the execution of the steps. */
  supervise(execute: () => Promise<RunOutcome>): Promise<RunOutcome>;
}

export interface SharedPlanRequest {
  project: Project;
  workspaces: Array<Workspace>;
  name: string;
  args: Array<string>;
  /** Leaves `dependsOn` out. */
  only: boolean;
  stdio: Stdio;
}

export interface PlanHooks {
  /** Sees a plan that has a described step, before anything runs or is drawn. It may throw to refuse it. */
  inspectPlan?: (run: PlannedRun) => void | Promise<void>;

  /** Wraps a described step, inside its lock and once all that it waits for has ended. */
  wrapStepExecution?: (executor: StepExecutor, execution: StepExecution) => Promise<StepExecutor>;

  /** Follows the summary of a run that `inspectPlan` has seen, and resolves with its exit code. */
  finishPlan?: (exitCode: number, run: PlannedRun) => Promise<number>;

  /** Takes over a run that has `--watch`, and resolves with its exit code. */
  watchPlan?: (previous: number | null, session: WatchSession) => Promise<number | null>;

  /** Lets foreach run a script as one plan. It leaves null if nothing in the project asks for that. */
  planScripts?: (previous: SharedPlan | null, request: SharedPlanRequest) => Promise<SharedPlan | null>;

  /** Adds to `--affected` the workspaces that read one of these changed files from outside their own folder. */
  addAffectedWorkspaces?: (project: Project, files: Array<PortablePath>, affected: Set<Workspace>) => void | Promise<void>;
}

declare module '@yarnpkg/core' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- declaration merging
  interface Hooks extends PlanHooks {}
}
