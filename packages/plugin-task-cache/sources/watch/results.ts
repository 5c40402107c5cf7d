import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';

import type {StepStart} from '../key/staticFacts';
import type {SavedResult} from '../store/format';

export interface SeenResult {
  subject: StepStart;
  result: Pick<SavedResult, `conditions` | `unrelated` | `wide`>;
}

let results: WeakMap<PlannedStep, SeenResult> | null = null;

/** From now on, what each cached step was last seen to depend on is kept in the map. */
export function followResults(): WeakMap<PlannedStep, SeenResult> {
  return results ??= new WeakMap();
}

export function noteResult(subject: StepStart, {conditions, unrelated, wide}: SeenResult[`result`]): void {
  results?.set(subject.step, {subject, result: {conditions, unrelated, wide}});
}
