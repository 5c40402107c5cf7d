/** Refuses a graph of steps that could never finish. */
import {SkeinError} from '@yarn-skein/core/errors';
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {invertEdges, nearestAccepted, sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Step, StepGroup} from '@yarn-skein/core/run/types';

export function checkNoCycle(steps: Array<Step>): void {
  const {cycle} = sortTopologically(steps, getPredecessors);
  if (cycle === null)
    return;

  const labels = cycle.slice(1).reverse().filter(step => !step.internal).map(step => step.label);
  const path = [...labels, labels[0]].join(` → `);

  throw new SkeinError(`The tasks ask for opposite orders, which forms a cycle: ${path}. Run them in one order everywhere.`);
}

export function checkPersistentSteps(steps: Array<Step>, groups: Array<StepGroup>): void {
  const persistent = steps.filter(step => step.persistent);
  if (persistent.length === 0)
    return;

  const getSuccessors = invertEdges(steps, getPredecessors);

  for (const step of persistent) {
    // A race stops a persistent step, so steps after the race may wait for it. Only those inside the race may not.
    const race = groups.find(group => group.race?.rivals.has(step));
    const waiting = nearestAccepted(step, getSuccessors, other => !other.internal).find(other => race?.members.has(other) ?? true);

    if (waiting !== undefined) {
      const fix = `Run the two side by side, or make "${step.label}" a background script and list it in "services".`;
      throw new SkeinError(`"${waiting.label}" waits for "${step.label}", which is persistent and never ends. ${fix}`);
    }
  }
}
