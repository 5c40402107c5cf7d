import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {PlannedStep, WatchedPlan} from '@yarn-skein/core/run/plannedSteps';

import {isOutside} from '../files/names';
import {explainDifference, type Facts, listChangedSince, type StoredFacts, storeFacts} from '../key/Facts';
import {ConditionReader} from '../observe/ConditionReader';

import {type Fingerprints, identify} from './fingerprints';
import {followResults, type SeenResult} from './results';

/** After this many rounds in a row that were caused by the round before, through the same file, the steps are taken to write it. */
const MAX_ECHOES = 2;

interface StepState {
  /** As they were when it last started. */
  facts: StoredFacts;
  /** For a cached step: what it was seen to depend on besides. */
  seen?: SeenResult;
  hasPassed: boolean;
  runCount: number;
}

/** Decides which of the steps that end have to run again, and runs them. */
export class FiniteSteps {
  private readonly results = followResults();
  private readonly states = new Map<string, StepState>();
  private lastRoundEnd = 0;
  private echoes = new Map<string, number>();

  constructor(private readonly notify: (line: string) => void) {}

  hasPassed(step: PlannedStep): boolean {
    return this.states.get(identify(step))?.hasPassed ?? false;
  }

  countRuns(step: PlannedStep): number {
    return this.states.get(identify(step))?.runCount ?? 0;
  }

  /** The files outside the project, and in its node_modules, that cached steps have read. */
  listSeenFiles(): Array<string> {
    const conditions = [...this.states.values()].flatMap(({seen}) => seen?.result.conditions ?? []);
    const files = conditions.filter(([kind, , state]) => (kind === `file` || kind === `tree`) && state !== null);

    return files.map(([, name]) => name).filter(name => isOutside(name) || name.includes(`node_modules/`) || name.endsWith(`.log`));
  }

  /** Runs the steps whose inputs have changed, those that depend on them, and those that haven't passed. Resolves with whether any ran. */
  async runRound(plan: WatchedPlan, fingerprints: Fingerprints, signal: AbortSignal): Promise<boolean> {
    const steps = plan.steps.filter(step => !step.meta?.persistent);
    const facts = new Map(steps.map(step => [step, fingerprints.ofFinite(step)]));

    const reasons = this.findChanged(facts, fingerprints);
    if (reasons.size === 0)
      return false;

    if (this.states.size > 0)
      this.notify(`Running again: ${[...reasons.values()][0]}.`);

    const getDependents = invertEdges(steps, step => step.dependencies);
    const only = reachableFrom([...reasons.keys(), ...steps.filter(step => !this.hasPassed(step))], getDependents);

    const {passed} = await plan.execute({only, signal});
    this.lastRoundEnd = Date.now() + 1;

    for (const step of only) {
      const hasPassed = passed.has(step);
      const seen = this.results.get(step) ?? this.states.get(identify(step))?.seen;

      this.results.delete(step);
      this.states.set(identify(step), {facts: storeFacts(facts.get(step)!), seen, hasPassed, runCount: this.countRuns(step) + 1});
    }

    return true;
  }

  /** Call it after each round. A step that has failed left no account of what it read, so its earlier one is brought up to date. */
  settleSeen({inputs}: Fingerprints): void {
    for (const {seen, hasPassed} of this.states.values()) {
      if (seen === undefined || hasPassed)
        continue;

      const {conditions, unrelated, wide} = seen.result;
      const reader = new ConditionReader(inputs, seen.subject, unrelated);

      seen.result = {
        conditions: conditions.map(([kind, name]) => [kind, name, reader.read(kind, name)]),
        wide: wide && storeFacts(reader.readWideFacts()),
        unrelated,
      };
    }
  }

  private findChanged(facts: Map<PlannedStep, Facts>, {inputs}: Fingerprints): Map<PlannedStep, string> {
    const reasons = new Map<PlannedStep, string>();
    const echoes = new Map<string, number>();

    for (const [step, current] of facts) {
      const state = this.states.get(identify(step));

      const reason = state === undefined
        ? `${step.label} has a new command`
        : explainDifference(state.facts, current, `.`) ?? (state.seen && ConditionReader.findUnmet(inputs, state.seen.subject, state.seen.result));

      if (!reason)
        continue;

      const isEcho = state !== undefined && listChangedSince(current, this.lastRoundEnd).length === 0;
      if (isEcho)
        echoes.set(reason, (this.echoes.get(reason) ?? 0) + 1);

      if ((echoes.get(reason) ?? 0) <= MAX_ECHOES)
        reasons.set(step, reason);
      else
        this.acceptEcho(state!, current, reason);
    }

    this.echoes = echoes;
    return reasons;
  }

  private acceptEcho(state: StepState, current: Facts, reason: string): void {
    this.notify(`Not running again, though ${reason}, as that happens in every run. If a step writes it, add it to "outputs".`);

    state.facts = storeFacts(current);
    state.seen = undefined;
  }
}
