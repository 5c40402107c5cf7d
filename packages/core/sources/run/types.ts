import type {Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

import type {Schedulable} from '../graph/Schedule';
import type {ProcessScope} from '../process/ProcessScope';
import type {Stdio} from '../process/runShell';

/** What the task cache has made of a step. */
export interface CacheResult {
  status: `hit` | `miss`;
  /** For a hit: the milliseconds that the step took when it ran. */
  timeSaved?: number;
}

export interface StepContext extends Stdio {
  scope: ProcessScope;
  /** Registers clean-up for the end of the whole run, however it ends. */
  defer(cleanUp: () => Promise<void>): void;
  /** Fails a step that has already passed, and stops the steps that rely on it. */
  revoke(reason: string, reliant: Iterable<Step>): void;
  /** Stops or skips steps that are no longer needed. What waits for them goes on. */
  excuse(steps: Iterable<Step>): void;
  /** Undefined until the step has ended. */
  getResult(step: Step): StepResult | undefined;
  reportCache(result: CacheResult): void;
}

export interface Step extends Schedulable<Step> {
  label: string;
  /** What JSON events call it, if that isn't its label. */
  name?: string;
  workspace: Workspace;
  /** Resolves with an exit code. */
  run(context: StepContext): Promise<number>;
  /** An internal step takes no job slot, and isn't reported. */
  internal?: boolean;
  /** An internal step that runs nothing, and only stands for those that it waits for. */
  isJoin?: boolean;
  /** It never ends by itself, so it takes no job slot. */
  persistent?: boolean;
  /** It only counts against the limits of its groups, and not against the run's. */
  hasOwnLimit?: boolean;
  /** It winds up what an earlier step began, so it can't be excused. */
  isCleanUp?: boolean;
  /** It gets the keyboard and the terminal even while other steps run. */
  interactive?: boolean;
  /** Seconds between the signal that stops it and SIGKILL. */
  killTimeout?: number;
}

/** Rules for a part of a run. A step may be in several groups. */
export interface StepGroup {
  members: Set<Step>;
  /** The most members to run at once. */
  jobs?: number;
  /** A member's failure doesn't stop the other members. */
  keepGoing?: boolean;
  /** When one of the finishers ends, the rivals are excused. */
  race?: {finishers: Set<Step>, rivals: Set<Step>};
}

export type StepStatus = `passed` | `failed` | `killed` | `skipped`;

export interface StepResult {
  step: Step;
  status: StepStatus;
  /** Null unless the step ended by itself. */
  exitCode: number | null;
  signal: NodeJS.Signals | null;
  /** In milliseconds. */
  duration: number;
  /** In milliseconds from the start of the run. Undefined for a step that was skipped. */
  startTime?: number;
  cache?: CacheResult;
  /** Why the step failed, when its output doesn't say. */
  reason?: string;
}

export interface RunOutcome {
  exitCode: number;
  /** In the order in which they started; skipped steps come last. */
  results: Array<StepResult>;
  firstFailure: StepResult | null;
  interruption: NodeJS.Signals | null;
  duration: number;
}

export interface StepOutput {
  stdout: Writable;
  stderr: Writable;
  /** The streams are the terminal itself. */
  isTerminal?: boolean;
  /** Called once the step has ended. */
  finish(result: StepResult): Promise<void>;
}

export interface Turn {
  /** Nothing else runs until this step ends. */
  alone: boolean;
  /** No other step has a claim to the keyboard or the terminal. */
  mayHaveTerminal: boolean;
}

/** Renders a run. Text, JSON and foreach's format are each one of these. */
export interface Reporter {
  /** Aborted when nobody reads the output any more. */
  readonly closed: AbortSignal;
  start(step: Step, turn: Turn): Promise<StepOutput>;
  /** Prints a line of Skein's own on stderr. */
  notify(line: string): void;
  end(outcome: RunOutcome): Promise<void>;
}
