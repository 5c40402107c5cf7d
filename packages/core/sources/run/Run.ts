import {PassThrough, type Readable} from 'stream';

import {describeError} from '../errors';
import {Schedule} from '../graph/Schedule';
import {invertEdges} from '../graph/traverse';
import {isTerminal} from '../output/colors';
import type {ProcessScope} from '../process/ProcessScope';
import {getSignalExitCode, onInterrupt} from '../process/signals';
import type {Interruption} from '../seams/spawn';
import {hasControllingTerminal} from '../system/hasControllingTerminal';

import {countsInRun, Slots} from './Slots';
import {StepProcesses, type StoppingOptions} from './StepProcesses';
import type {CacheResult, Reporter, RunOutcome, Step, StepContext, StepGroup, StepOutput, StepResult, Turn} from './types';

export interface RunOptions extends StoppingOptions {
  reporter: Reporter;
  stdin: Readable | null;
  jobs: number;
  groups?: Array<StepGroup>;
  /** Either stops everything, or tells which of the steps that don't need the failed one may still start. */
  afterFailure: `kill` | ((candidate: Step, failure: StepResult) => boolean);
  /** Decides the exit code of a run that wasn't interrupted. By default, it's that of the first failure. */
  getExitCode?: (failures: Array<StepResult>) => number;
  /** Behaves as stock foreach does: all steps share stdin and the terminal's session, and a step lasts until its pipes close. */
  stockStdio?: boolean;
  /** Stops the run, as a SIGTERM would. */
  signal?: AbortSignal;
}

/** The step that has the terminal. It decides what a Ctrl-C means, as a REPL does, so the run only stops if the step ends. */
interface TerminalHolder {
  step: Step;
  hadCtrlC: boolean;
}

/** One execution of a graph of steps. */
export class Run {
  private readonly schedule: Schedule<Step>;
  private readonly slots: Slots;
  private readonly processes: StepProcesses;
  private readonly groupsOf: (step: Step) => Array<StepGroup>;
  private readonly hasInteractiveStep: boolean;
  private readonly sharesSession: boolean;

  private readonly running = new Set<Step>();
  private readonly results = new Map<Step, StepResult>();
  private readonly cacheResults = new Map<Step, CacheResult>();
  private readonly failures: Array<StepResult> = [];
  private readonly cleanUps: Array<() => Promise<void>> = [];

  /** Ready to start, but for the limit of one of their groups. */
  private readonly parked: Array<Step> = [];
  /** These rely on a step that passed and has failed since, such as a service that has died. */
  private readonly cancelled = new Set<Step>();
  /** These are no longer needed, as after a race. What waits for them goes on as if they had passed. */
  private readonly excused = new Set<Step>();

  private keyboardOwner: Step | null = null;
  private terminalHolder: TerminalHolder | null = null;
  private startedAt = 0;
  private isEnding = false;
  private interruption: NodeJS.Signals | null = null;
  private wake = (): void => {};

  /** @param steps An acyclic graph, in the order of preference. */
  constructor(private readonly steps: Array<Step>, private readonly options: RunOptions) {
    this.groupsOf = invertEdges(options.groups ?? [], group => group.members);
    this.schedule = new Schedule(putUncountedFirst(steps));
    this.slots = new Slots(options.jobs, this.groupsOf);
    this.processes = new StepProcesses(options, line => options.reporter.notify(line));
    this.hasInteractiveStep = steps.some(step => step.interactive);
    this.sharesSession = options.stockStdio === true && hasControllingTerminal();
  }

  /** The steps that only wait for a job slot. */
  get queuedCount(): number {
    return this.isEnding ? 0 : this.schedule.readyCount + this.parked.length;
  }

  async execute(): Promise<RunOutcome> {
    const {processes, options: {reporter, signal: stopSignal}} = this;
    this.startedAt = performance.now();

    const stopListening = onInterrupt((signal, interruption) => void this.handleSignal(signal, interruption), processes.witness);
    reporter.closed.addEventListener(`abort`, () => this.interrupt(`SIGPIPE`, {}));

    const onAbort = (): void => this.interrupt(`SIGTERM`, {});
    stopSignal?.addEventListener(`abort`, onAbort);
    if (stopSignal?.aborted)
      onAbort();

    const onCrash = (): void => processes.killNow();
    process.setMaxListeners(0).on(`exit`, onCrash);

    try {
      for (this.startReadySteps(); this.running.size > 0; this.startReadySteps())
        await new Promise<void>(resolve => this.wake = resolve);

      await processes.awaitStops();
      this.isEnding = true;

      for (const cleanUp of this.cleanUps.reverse())
        await cleanUp();
    } finally {
      await processes.awaitStops();
      processes.close();
      process.off(`exit`, onCrash);
      stopSignal?.removeEventListener(`abort`, onAbort);
      stopListening();
    }

    const outcome = this.describeOutcome(performance.now() - this.startedAt);
    await reporter.end(outcome);
    return outcome;
  }

  private describeOutcome(duration: number): RunOutcome {
    const {interruption, failures} = this;
    const [firstFailure = null] = failures;

    const ended = this.processes.startedSteps.map(step => this.results.get(step)!);
    const skipped = this.steps.filter(step => !this.results.has(step)).map((step): StepResult => {
      return {step, status: `skipped`, exitCode: null, signal: null, duration: 0};
    });

    const results = [...ended, ...skipped].filter(({step}) => !step.internal);
    const exitCode = interruption ? getSignalExitCode(interruption) : this.options.getExitCode?.(failures) ?? firstFailure?.exitCode ?? 0;

    return {exitCode, results, firstFailure, interruption, duration};
  }

  private survives(step: Step, failure: StepResult): boolean {
    const {afterFailure} = this.options;

    return afterFailure === `kill`
      ? this.groupsOf(failure.step).some(group => group.keepGoing && group.members.has(step))
      : afterFailure(step, failure);
  }

  private startReadySteps(): void {
    const {schedule, slots} = this;

    this.parked.splice(0).forEach(step => schedule.putBack(step));

    const chosen: Array<Step> = [];

    for (let step = schedule.peek(); step && !this.isEnding; step = schedule.peek()) {
      if (step.isJoin) {
        schedule.settle(schedule.take()!, !schedule.isBlocked(step));
        continue;
      }

      const survivesFailures = this.failures.every(failure => this.survives(step, failure));
      const isBarred = schedule.isBlocked(step) || this.cancelled.has(step) || !survivesFailures;
      const isSkipped = isBarred || this.excused.has(step);

      if (!isSkipped && slots.isRunFullFor(step))
        break;

      schedule.take();

      if (isSkipped) {
        schedule.settle(step, !isBarred);
      } else if (slots.isGroupFullFor(step)) {
        this.parked.push(step);
      } else {
        slots.take(step);
        chosen.push(step);
      }
    }

    // Nothing more can start until a step ends, so a step that is the only one now stays so.
    const alone = this.running.size === 0 && chosen.length === 1;

    for (const step of chosen)
      void this.runStep(step, alone);
  }

  private async runStep(step: Step, alone: boolean): Promise<void> {
    const {reporter, stdin, stockStdio} = this.options;

    const turn = {alone, mayHaveTerminal: !step.internal && this.keyboardOwner === null && (alone || step.interactive === true)};
    if (turn.mayHaveTerminal)
      this.keyboardOwner = step;

    // Only a process in Yarn's own session can open the terminal, as password prompts do.
    const attached = this.sharesSession || (turn.mayHaveTerminal && isTerminal(stdin));
    const scope = this.processes.open(step, {attached, awaitPipes: stockStdio});

    this.running.add(step);

    const output = step.internal ? makeSilentOutput() : await reporter.start(step, turn);
    if (output.isTerminal && scope.isAttached)
      this.terminalHolder = {step, hadCtrlC: false};

    const startTime = performance.now() - this.startedAt;
    const measured = await this.measure(step, this.makeContext(step, scope, output, turn));

    const result = {...measured, startTime, cache: this.cacheResults.get(step)};
    this.results.set(step, result);

    await this.react(result);
    await output.finish(result);

    if (this.keyboardOwner === step)
      this.keyboardOwner = null;

    this.running.delete(step);
    this.slots.release(step);
    this.schedule.settle(step, result.status === `passed` || (result.status === `killed` && this.excused.has(step)));
    this.wake();
  }

  private makeContext(step: Step, scope: ProcessScope, {stdout, stderr}: StepOutput, turn: Turn): StepContext {
    const {stdin, stockStdio} = this.options;
    const isStdinShared = stockStdio || !(isTerminal(stdin) || this.hasInteractiveStep);

    return {
      // Parallel steps would fight over the keyboard. Their stdin stays open, since watchers quit when it ends.
      stdin: turn.mayHaveTerminal || isStdinShared ? stdin : new PassThrough(),
      stdout,
      stderr,
      scope,
      defer: cleanUp => this.cleanUps.push(cleanUp),
      revoke: (reason, reliant) => this.revoke(step, reason, reliant),
      excuse: steps => this.excuse(steps),
      getResult: other => this.results.get(other),
      reportCache: result => this.cacheResults.set(step, result),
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

  /** Draws the consequences of a step's end for the other steps. */
  private async react(result: StepResult): Promise<void> {
    const {step, status} = result;

    if (this.terminalHolder?.step === step)
      this.releaseTerminal(result);

    if (status === `killed`)
      return await this.processes.stop(step);

    if (status === `failed`)
      this.recordFailure(result);

    for (const {race} of this.groupsOf(step))
      if (race?.finishers.has(step))
        this.excuse(race.rivals);

    const others = this.listRunningLabels();
    if (step.interactive && others !== `` && !this.isEnding && isTerminal(this.options.stdin))
      this.options.reporter.notify(`${step.label} has ended. Still running: ${others}.`);
  }

  private releaseTerminal({status}: StepResult): void {
    const {hadCtrlC} = this.terminalHolder!;
    this.terminalHolder = null;

    if (!hadCtrlC || this.interruption !== null)
      return;

    // If the step has ended well and was the last, the Ctrl-C has cut nothing short.
    const isComplete = status === `passed` && this.steps.every(step => step.internal || this.results.has(step));

    this.stopEverything(`SIGINT`, {reachedGroup: Promise.resolve(true)});
    this.interruption = isComplete ? null : `SIGINT`;
  }

  private recordFailure(result: StepResult): void {
    this.failures.push(result);

    if (this.options.afterFailure !== `kill`)
      return;

    this.isEnding ||= !this.survives(result.step, result);

    for (const step of this.running)
      if (!this.survives(step, result))
        void this.processes.stop(step);
  }

  private revoke(step: Step, reason: string, reliant: Iterable<Step>): void {
    const result = this.results.get(step);
    if (this.isEnding || result?.status !== `passed`)
      return;

    for (const other of reliant) {
      this.cancelled.add(other);

      if (this.running.has(other))
        void this.processes.stop(other);
    }

    this.recordFailure(Object.assign(result, {status: `failed`, exitCode: 1, reason}));
  }

  private excuse(steps: Iterable<Step>): void {
    for (const step of steps) {
      if (step.isCleanUp || this.results.has(step))
        continue;

      this.excused.add(step);

      if (this.running.has(step))
        void this.processes.stop(step);
    }
  }

  private async handleSignal(signal: NodeJS.Signals, interruption: Interruption): Promise<void> {
    const holder = this.terminalHolder;
    const isFromOuterRun = interruption.hurry !== undefined;

    if (signal === `SIGINT` && !isFromOuterRun && holder !== null && !this.processes.isBeingStopped(holder.step)) {
      holder.hadCtrlC = true;
      this.processes.passOnCtrlC(holder.step, interruption);

      // If the signal went to Yarn alone, it was no key press, and the step knows nothing of it.
      if (await interruption.reachedGroup !== false)
        return;
    }

    if (interruption.hurry?.aborted)
      this.processes.killStopping();

    interruption.hurry?.addEventListener(`abort`, () => this.processes.killStopping());

    if (signal === `SIGINT` && !isFromOuterRun)
      this.answerCtrlC();

    this.interrupt(signal, interruption);
  }

  private answerCtrlC(): void {
    const {reporter} = this.options;
    const labels = this.listRunningLabels();

    if (this.interruption === `SIGINT`) {
      reporter.notify(`Second Ctrl-C: killing ${labels || `what is left`}.`);
      this.processes.killStopping();
    } else if (labels !== ``) {
      reporter.notify(`Stopping ${labels}. Press Ctrl-C again to kill at once.`);
    }
  }

  private interrupt(signal: NodeJS.Signals, interruption: Interruption): void {
    this.interruption ??= signal;

    // SIGPIPE is only how a closed output is reported. Node would ignore it.
    this.stopEverything(signal === `SIGPIPE` ? `SIGTERM` : signal, interruption);
  }

  private stopEverything(signal: NodeJS.Signals, interruption: Interruption): void {
    this.isEnding = true;

    for (const step of this.processes.startedSteps)
      void this.processes.stop(step, signal, interruption);
  }

  /** The steps that are running, and that nobody has excused. */
  private listRunningLabels(): string {
    const steps = [...this.running].filter(step => !step.internal && !this.results.has(step) && !this.excused.has(step));
    return steps.map(({label}) => label).join(`, `);
  }
}

/** The queue stops at the first step that finds the run full, so those that need no slot must be ahead of it. */
function putUncountedFirst(steps: Array<Step>): Array<Step> {
  const visible = steps.filter(step => !step.internal);
  return [...steps.filter(step => step.internal), ...visible.filter(step => !countsInRun(step)), ...visible.filter(countsInRun)];
}

function makeSilentOutput(): StepOutput {
  const sink = new PassThrough().resume();
  return {stdout: sink, stderr: sink, finish: async () => {}};
}
