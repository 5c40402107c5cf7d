import type {Step, StepGroup} from './types';

function takesSlot(step: Step): boolean {
  return !step.internal && !step.persistent;
}

/** Whether the step has to wait while the run is full. */
export function countsInRun(step: Step): boolean {
  return takesSlot(step) && !step.hasOwnLimit;
}

/** Counts the running steps against the run's limit, and against those of their groups. */
export class Slots {
  private usedInRun = 0;
  private readonly usedInGroup = new Map<StepGroup, number>();

  constructor(private readonly jobs: number, private readonly groupsOf: (step: Step) => Array<StepGroup>) {}

  isRunFullFor(step: Step): boolean {
    return countsInRun(step) && this.usedInRun >= this.jobs;
  }

  isGroupFullFor(step: Step): boolean {
    return takesSlot(step) && this.groupsOf(step).some(group => (this.usedInGroup.get(group) ?? 0) >= (group.jobs ?? Infinity));
  }

  take(step: Step): void {
    this.count(step, 1);
  }

  release(step: Step): void {
    this.count(step, -1);
  }

  private count(step: Step, change: number): void {
    if (!takesSlot(step))
      return;

    this.usedInRun += countsInRun(step) ? change : 0;

    for (const group of this.groupsOf(step))
      this.usedInGroup.set(group, (this.usedInGroup.get(group) ?? 0) + change);
  }
}
