import type {Step, StepGroup} from './types';

/** Counts the running steps against the run's limit, and against those of their groups. */
export class Slots {
  private usedInRun = 0;
  private readonly usedInGroup = new Map<StepGroup, number>();

  constructor(private readonly jobs: number, private readonly groupsOf: (step: Step) => Array<StepGroup>) {}

  isRunFullFor(step: Step): boolean {
    return !step.internal && this.usedInRun >= this.jobs;
  }

  isGroupFullFor(step: Step): boolean {
    return !step.internal && this.groupsOf(step).some(group => (this.usedInGroup.get(group) ?? 0) >= (group.jobs ?? Infinity));
  }

  take(step: Step): void {
    this.count(step, 1);
  }

  release(step: Step): void {
    this.count(step, -1);
  }

  private count(step: Step, change: number): void {
    if (step.internal)
      return;

    this.usedInRun += change;

    for (const group of this.groupsOf(step))
      this.usedInGroup.set(group, (this.usedInGroup.get(group) ?? 0) + change);
  }
}
