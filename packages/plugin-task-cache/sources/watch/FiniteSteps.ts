import {isOutside} from '@yarn-skein/core/files/names';
import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {PlannedStep, WatchedPlan} from '@yarn-skein/core/run/plannedSteps';

import {explainDifference, type Facts, type StoredFacts, storeFacts} from '../key/Facts';
import {ConditionReader} from '../observe/ConditionReader';

import {type Fingerprints, identify} from './fingerprints';
import {followResults, type SeenResult} from './results';

/** If a file changes during more rounds in a row than this, a step is taken to write it, and it starts no further round. */
const MAX_REPEATS = 2;

interface RoundOptions {
  signal: AbortSignal;
  followsInstall: boolean;
}

interface StepState {
  /** As they were when it last started. */
  facts: StoredFacts;
  /** For a cached step: what it was seen to depend on besides. */
  seen?: SeenResult;
  hasPassed: boolean;
  runCount: number;
}

function explainChange({facts, seen}: StepState, current: Facts, {inputs}: Fingerprints): string | null {
  const difference = explainDifference(facts, current, `.`);
  if (difference !== null || seen === undefined)
    return difference;

  return ConditionReader.findUnmet(inputs, seen.subject, seen.result);
}

/** What a failed step has read isn't recorded. So the files that it read when it last passed are watched, from their present state. */
function refresh(seen: SeenResult, {inputs}: Fingerprints): void {
  const {conditions, unrelated, wide} = seen.result;
  const reader = new ConditionReader(inputs, seen.subject, unrelated);

  seen.result = {
    conditions: conditions.map(([kind, name]) => [kind, name, reader.read(kind, name)]),
    wide: wide && storeFacts(reader.readWideFacts()),
    unrelated,
  };
}

/** Decides which of the steps that end have to run again, and runs them. */
export class FiniteSteps {
  private readonly results = followResults();
  private readonly states = new Map<string, StepState>();
  private lastRound = new Set<PlannedStep>();
  /** For each change that happened during the last round: in how many rounds in a row it has. */
  private repeats = new Map<string, number>();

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

  /**
   * Runs the steps whose inputs have changed, those that haven't passed, and those that depend on either. Resolves with
   * whether any ran. An install changes no input, but may well mend a failure.
   */
  async runRound(plan: WatchedPlan, fingerprints: Fingerprints, {signal, followsInstall}: RoundOptions): Promise<boolean> {
    const steps = plan.steps.filter(step => !step.meta?.persistent);
    const facts = new Map(steps.map(step => [step, fingerprints.ofFinite(step)]));

    const reasons = this.findChanged(facts, fingerprints);
    const failed = steps.filter(step => !this.hasPassed(step));

    if (reasons.size === 0 && !(followsInstall && failed.length > 0))
      return false;

    const [firstReason = `packages were installed`] = reasons.values();
    if (this.states.size > 0)
      this.notify(`Running again: ${firstReason}.`);

    const getDependents = invertEdges(steps, step => step.dependencies);
    const only = reachableFrom([...reasons.keys(), ...failed], getDependents);

    const {passed} = await plan.execute({only, signal});
    this.lastRound = only;

    for (const step of only) {
      const hasPassed = passed.has(step);
      const seen = this.results.get(step) ?? this.states.get(identify(step))?.seen;

      this.results.delete(step);
      this.states.set(identify(step), {facts: storeFacts(facts.get(step)!), seen, hasPassed, runCount: this.countRuns(step) + 1});
    }

    return true;
  }

  /** Call it after each round, with fresh fingerprints. What differs already has changed while the steps ran. */
  settle(fingerprints: Fingerprints): void {
    const repeats = new Map<string, number>();

    for (const step of this.lastRound) {
      const state = this.states.get(identify(step))!;
      const facts = fingerprints.ofFinite(step);

      if (state.seen !== undefined && !state.hasPassed)
        refresh(state.seen, fingerprints);

      const reason = explainChange(state, facts, fingerprints);
      if (reason === null)
        continue;

      repeats.set(reason, (this.repeats.get(reason) ?? 0) + 1);

      if (repeats.get(reason)! > MAX_REPEATS) {
        const advice = `If a step writes it, declare it.`;

        this.notify(`Not running ${step.label} again, though ${reason}, as that happens each time. ${advice}`);
        Object.assign(state, {facts: storeFacts(facts), seen: undefined});
      }
    }

    this.repeats = repeats;
  }

  private findChanged(facts: Map<PlannedStep, Facts>, fingerprints: Fingerprints): Map<PlannedStep, string> {
    const reasons = new Map<PlannedStep, string>();

    for (const [step, current] of facts) {
      const state = this.states.get(identify(step));
      const reason = state === undefined ? `${step.label} has a new command` : explainChange(state, current, fingerprints);

      if (reason !== null)
        reasons.set(step, reason);
    }

    return reasons;
  }
}
