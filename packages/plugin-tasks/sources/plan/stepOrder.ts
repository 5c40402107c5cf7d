/** Questions about which steps wait for which. */
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {Step} from '@yarn-skein/core/run/types';

/** The steps that none of the others waits for. The first of these to end wins a race among them. */
export function findFinishers(steps: Array<Step>): Set<Step> {
  const visible = steps.filter(step => !step.internal);
  const awaited = reachableFrom(visible.flatMap(getPredecessors), getPredecessors);

  return new Set(visible.filter(step => !awaited.has(step)));
}

/** The nearest steps that this one waits for, looking through the internal ones. */
export function listVisiblePredecessors(step: Step, limit = Infinity): Array<Step> {
  const found = new Set<Step>();
  const passed = new Set([step]);

  // A set's iterator also visits what is added along the way. No list of edges is copied, as one may be as long as the plan.
  for (const {needs, after} of passed) {
    for (const edges of [needs, after]) {
      for (const other of edges) {
        (other.internal ? passed : found).add(other);

        if (found.size >= limit)
          return [...found];
      }
    }
  }

  return [...found];
}
