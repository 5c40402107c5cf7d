import type {Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

import type {Schedulable} from '../graph/Schedule';
import type {ProcessScope} from '../process/ProcessScope';
import type {Stdio} from '../process/runShell';

export interface StepContext extends Stdio {
  scope: ProcessScope;
  /** Variables that make the step's output suit where it goes. */
  env: Record<string, string>;
  /** Registers clean-up for the end of the whole run, however it ends. */
  defer(cleanUp: () => Promise<void>): void;
  /** Fails a step that has already passed, and stops the steps that rely on it. */
  revoke(reason: string, reliant: Iterable<Step>): void;
}

export interface Step extends Schedulable<Step> {
  label: string;
  workspace: Workspace;
  /** Resolves with an exit code. */
  run(context: StepContext): Promise<number>;
  /** An internal step takes no job slot, and isn't reported. */
  internal?: boolean;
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
  env: Record<string, string>;
  /** Called once the step has ended. */
  finish(result: StepResult): Promise<void>;
}

/** Renders a run. Text, JSON and foreach's format are each one of these. */
export interface Reporter {
  /** Aborted when nobody reads the output any more. */
  readonly closed: AbortSignal;
  /** @param alone Nothing else runs until this step ends. */
  start(step: Step, alone: boolean): Promise<StepOutput>;
  end(outcome: RunOutcome): Promise<void>;
}
