import {PassThrough, type Readable} from 'stream';

import {describeError} from '../errors';
import {Schedule} from '../graph/Schedule';
import {isTerminal} from '../output/colors';
import {ProcessScope} from '../process/ProcessScope';
import {getSignalExitCode, onInterrupt} from '../process/signals';
import {getCurrentJob} from '../seams/spawn';

import type {Reporter, RunOutcome, Step, StepContext, StepOutput, StepResult} from './types';

export const DEFAULT_KILL_TIMEOUT = 5;

export interface RunOptions {
  reporter: Reporter;
  stdin: Readable | null;
  jobs: number;
  /** Either stops everything, or tells which of the steps that don't need the failed one may still start. */
  afterFailure: `kill` | ((candidate: Step, failure: StepResult) => boolean);
  /** The run is over as soon as one of these passes. */
  finishLine?: Set<Step>;
  /** Seconds between SIGTERM and SIGKILL. */
  killTimeout?: number;
  /** Decides the exit code of a run that wasn't interrupted. By default, it's that of the first failure. */
  getExitCode?: (failures: Array<StepResult>) => number;
  /** Behaves as stock foreach does: all steps share stdin, and a step lasts until its pipes close. */
  stockStdio?: boolean;
}

/** One execution of a graph of steps. */
export class Run {
  private readonly schedule: Schedule<Step>;
  private readonly results = new Map<Step, StepResult>();
  private readonly failures: Array<StepResult> = [];
  private readonly cancelled = new Set<Step>();
  private readonly cleanUps: Array<() => Promise<void>> = [];
  private readonly hurry = new AbortController();

  /** Kept after a step ends, for the sake of what it left behind. */
  private readonly scopes = new Map<Step, ProcessScope>();
  private readonly running = new Set<Step>();
  private readonly stops: Array<Promise<void>> = [];

  private usedSlots = 0;
  private isEnding = false;
  private interruption: NodeJS.Signals | null = null;
  private wake = (): void => {};

  /** @param steps An acyclic graph, in the order of preference. */
  constructor(private readonly steps: Array<Step>, private readonly options: RunOptions) {
    this.schedule = new Schedule([...steps.filter(step => step.internal), ...steps.filter(step => !step.internal)]);
  }

  /** The steps that only wait for a job slot. */
  get queuedCount(): number {
    return this.isEnding ? 0 : this.schedule.readyCount;
  }

  async execute(): Promise<RunOutcome> {
    const {reporter} = this.options;
    const startedAt = performance.now();

    const stopListening = onInterrupt(signal => this.interrupt(signal));
    reporter.closed.addEventListener(`abort`, () => this.interrupt(`SIGPIPE`));

    const onCrash = (): void => this.scopes.forEach(scope => scope.killNow());
    process.setMaxListeners(0).on(`exit`, onCrash);

    try {
      for (this.startReadySteps(); this.running.size > 0; this.startReadySteps())
        await new Promise<void>(resolve => this.wake = resolve);

      await Promise.all(this.stops);
      this.isEnding = true;

      for (const cleanUp of this.cleanUps.reverse())
        await cleanUp();
    } finally {
      await Promise.all(this.stops);
      this.scopes.forEach(scope => scope.disconnect());
      process.off(`exit`, onCrash);
      stopListening();
    }

    const outcome = this.describeOutcome(performance.now() - startedAt);
    await reporter.end(outcome);
    return outcome;
  }

  private describeOutcome(duration: number): RunOutcome {
    const {interruption, failures: [firstFailure = null]} = this;

    const skipped = this.steps.filter(step => !this.results.has(step)).map((step): StepResult => {
      return {step, status: `skipped`, exitCode: null, signal: null, duration: 0};
    });

    const results = [...[...this.scopes.keys()].map(step => this.results.get(step)!), ...skipped].filter(({step}) => !step.internal);
    const exitCode = interruption ? getSignalExitCode(interruption) : this.options.getExitCode?.(this.failures) ?? firstFailure?.exitCode ?? 0;

    return {exitCode, results, firstFailure, interruption, duration};
  }

  private mayStart(step: Step): boolean {
    const {afterFailure} = this.options;

    return !this.schedule.isBlocked(step)
      && !this.cancelled.has(step)
      && this.failures.every(failure => afterFailure !== `kill` && afterFailure(step, failure));
  }

  private startReadySteps(): void {
    const {jobs} = this.options;

    for (let step = this.schedule.peek(); step && !this.isEnding; step = this.schedule.peek()) {
      const mayStart = this.mayStart(step);
      if (mayStart && !step.internal && this.usedSlots >= jobs)
        return;

      this.schedule.take();

      if (mayStart)
        void this.runStep(step, this.running.size === 0 && (this.schedule.readyCount === 0 || jobs === 1));
      else
        this.schedule.settle(step, false);
    }
  }

  private async runStep(step: Step, alone: boolean): Promise<void> {
    const {reporter, stockStdio} = this.options;
    const slots = step.internal ? 0 : 1;

    // Only a process in Yarn's own group can open the terminal, as password prompts do.
    const attached = alone && isTerminal(this.options.stdin) && (getCurrentJob()?.spawnOptions.detached !== true);
    const scope = new ProcessScope({attached, awaitPipes: stockStdio});

    this.scopes.set(step, scope);
    this.running.add(step);
    this.usedSlots += slots;

    const output = step.internal ? makeSilentOutput() : await reporter.start(step, alone);
    const result = await this.measure(step, this.makeContext(step, scope, output, alone));

    this.results.set(step, result);

    if (result.status === `failed`)
      this.recordFailure(result);
    else if (result.status === `killed`)
      await this.stopStep(step);
    else if (this.options.finishLine?.has(step))
      this.end([...this.running].filter(other => other !== step));

    await output.finish(result);

    this.running.delete(step);
    this.usedSlots -= slots;
    this.schedule.settle(step, result.status === `passed`);
    this.wake();
  }

  private makeContext(step: Step, scope: ProcessScope, {stdout, stderr, env}: StepOutput, alone: boolean): StepContext {
    const {stdin, stockStdio} = this.options;

    return {
      // Parallel steps would fight over the keyboard. Their stdin stays open, since watchers quit when it ends.
      stdin: alone || stockStdio || !isTerminal(stdin) ? stdin : new PassThrough(),
      stdout,
      stderr,
      env,
      scope,
      defer: cleanUp => this.cleanUps.push(cleanUp),
      revoke: (reason, reliant) => this.revoke(step, reason, reliant),
    };
  }

  private async measure(step: Step, context: StepContext): Promise<StepResult> {
    const {scope} = context;
    const startedAt = performance.now();

    const exitCode = await scope.run(() => step.run(context)).catch(error => {
      if (!scope.signal.aborted)
        context.stderr.write(`${describeError(error)}\n`);

      return 1;
    });

    const duration = performance.now() - startedAt;
    if (scope.signal.aborted)
      return {step, status: `killed`, exitCode: null, signal: null, duration};

    return {step, status: exitCode === 0 ? `passed` : `failed`, ...scope.explainExit(exitCode), duration};
  }

  private recordFailure(result: StepResult): void {
    this.failures.push(result);

    if (this.options.afterFailure === `kill`)
      this.end(this.running);
  }

  private revoke(step: Step, reason: string, reliant: Iterable<Step>): void {
    const result = this.results.get(step);
    if (this.isEnding || result?.status !== `passed`)
      return;

    for (const other of reliant) {
      this.cancelled.add(other);

      if (this.running.has(other))
        void this.stopStep(other);
    }

    this.recordFailure(Object.assign(result, {status: `failed`, exitCode: 1, reason}));
  }

  private interrupt(signal: NodeJS.Signals): void {
    // A second Ctrl-C means that the user is done waiting.
    if (this.interruption === `SIGINT` && signal === `SIGINT`)
      this.hurry.abort();

    this.interruption ??= signal;
    this.end(this.scopes.keys());
  }

  private end(stepsToStop: Iterable<Step>): void {
    this.isEnding = true;

    for (const step of stepsToStop)
      void this.stopStep(step);
  }

  private stopStep(step: Step): Promise<void> {
    const timeout = (this.options.killTimeout ?? DEFAULT_KILL_TIMEOUT) * 1000;
    const stop = this.scopes.get(step)!.stop({signal: `SIGTERM`, timeout, hurry: this.hurry.signal});

    this.stops.push(stop);
    return stop;
  }
}

function makeSilentOutput(): StepOutput {
  const sink = new PassThrough().resume();
  return {stdout: sink, stderr: sink, env: {}, finish: async () => {}};
}
