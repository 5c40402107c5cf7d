import type {PlannedStep, WatchedPlan} from '@yarn-skein/core/run/plannedSteps';

import {explainDifference, type Facts, type StoredFacts, storeFacts} from '../key/Facts';

import {identify} from './fingerprints';

interface PersistentRun {
  facts: StoredFacts;
  controller: AbortController;
  ended: Promise<void>;
  hasEnded: boolean;
}

/** Keeps the steps that never end running, each in a run of its own, which also holds its services. */
export class PersistentSteps {
  private readonly instances = new Map<string, PersistentRun>();

  constructor(private readonly notify: (line: string) => void, private readonly onError: (error: unknown) => void) {}

  /**
   * @param ready The steps that may start now, with their fingerprints. The plan's others are left as they are.
   * @param isRevived Whether a step that has ended by itself should have another try.
   */
  async update(plan: WatchedPlan, ready: Map<PlannedStep, Facts>, isRevived: (step: PlannedStep) => boolean): Promise<void> {
    const planned = new Set(plan.steps.map(identify));
    const stopping = [...this.instances.keys()].filter(id => !planned.has(id));
    const starting: Array<PlannedStep> = [];

    for (const [step, facts] of ready) {
      const instance = this.instances.get(identify(step));
      const reason = instance && explainDifference(instance.facts, facts, `.`);

      if (reason)
        this.notify(`Restarting ${step.label}: ${reason}.`);
      if (instance === undefined || reason || (instance.hasEnded && isRevived(step)))
        starting.push(step);
    }

    // A service that two of them share only restarts once both have let go of it.
    await this.stop([...stopping, ...starting.map(identify)]);

    for (const step of starting)
      this.start(plan, step, ready.get(step)!);
  }

  async stop(ids = [...this.instances.keys()]): Promise<void> {
    const instances = ids.flatMap(id => this.instances.get(id) ?? []);

    instances.forEach(({controller}) => controller.abort());
    await Promise.all(instances.map(({ended}) => ended));

    ids.forEach(id => this.instances.delete(id));
  }

  private start(plan: WatchedPlan, step: PlannedStep, facts: Facts): void {
    const controller = new AbortController();

    const ended = plan.execute({only: new Set([step]), signal: controller.signal}).catch(this.onError).then(() => {
      instance.hasEnded = true;
    });

    const instance: PersistentRun = {facts: storeFacts(facts), controller, ended, hasEnded: false};
    this.instances.set(identify(step), instance);
  }
}
