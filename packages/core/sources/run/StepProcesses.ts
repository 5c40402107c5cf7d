import {GroupWitness} from '../process/GroupWitness';
import {ProcessScope, type ScopeOptions} from '../process/ProcessScope';
import {getCurrentJob, type Interruption} from '../seams/spawn';

import type {Step} from './types';

export const DEFAULT_KILL_TIMEOUT = 5;

export interface StoppingOptions {
  /** Seconds between the signal and SIGKILL, for every step. */
  killTimeout?: number;
  /** Unless a timeout is given, waits after a Ctrl-C for as long as the steps take. */
  isPatient?: boolean;
}

/** The processes of a run's steps. A step's scope is kept after it ends, for the sake of what it left behind. */
export class StepProcesses {
  readonly witness = new GroupWitness();

  private readonly scopes = new Map<Step, ProcessScope>();
  private readonly stops = new Map<Step, Promise<void>>();
  private readonly hurry = new AbortController();

  /** Set if the run is itself a step of another. The outer run then has the signals. */
  private readonly outerJob = getCurrentJob();

  constructor(private readonly options: StoppingOptions, private readonly notify: (line: string) => void) {}

  /** In the order in which they started. */
  get startedSteps(): Array<Step> {
    return [...this.scopes.keys()];
  }

  open(step: Step, options: ScopeOptions): ProcessScope {
    const attached = options.attached && this.outerJob?.isAttached !== false;
    if (attached && !step.internal && this.outerJob === undefined)
      this.witness.watch();

    const scope = new ProcessScope({...options, attached});
    this.scopes.set(step, scope);
    return scope;
  }

  isBeingStopped(step: Step): boolean {
    return this.stops.has(step);
  }

  passOnCtrlC(step: Step, interruption: Interruption): void {
    this.scopes.get(step)!.passOnCtrlC(interruption);
  }

  /** Only the first call for a step sends a signal. */
  stop(step: Step, signal: NodeJS.Signals = `SIGTERM`, interruption: Interruption = {}): Promise<void> {
    if (!this.stops.has(step)) {
      this.stops.set(step, this.scopes.get(step)!.stop({
        signal,
        timeout: this.getTimeout(step, signal, interruption),
        hurry: this.hurry.signal,
        reachedGroup: interruption.reachedGroup,
        warn: message => this.notify(`Warning: ${step.label}: ${message}`),
      }));
    }

    return this.stops.get(step)!;
  }

  /** Kills what is being stopped, without waiting for its timeout. */
  killStopping(): void {
    this.hurry.abort();
  }

  /** For when Yarn is crashing. */
  killNow(): void {
    this.scopes.forEach(scope => scope.killNow());
  }

  async awaitStops(): Promise<void> {
    // The iterator also visits the stops that begin meanwhile.
    for (const stop of this.stops.values())
      await stop;
  }

  close(): void {
    this.scopes.forEach(scope => scope.disconnect());
    this.witness.close();
  }

  /** In milliseconds. */
  private getTimeout(step: Step, signal: NodeJS.Signals, interruption: Interruption): number {
    const seconds = this.options.killTimeout ?? step.killTimeout;
    if (seconds !== undefined)
      return seconds * 1000;

    return interruption.timeout ?? (signal === `SIGINT` && this.options.isPatient ? Infinity : DEFAULT_KILL_TIMEOUT * 1000);
  }
}
