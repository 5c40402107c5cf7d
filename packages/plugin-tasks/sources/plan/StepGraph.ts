import {SkeinError} from '@yarn-skein/core/errors';
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {reachableFrom, sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Step} from '@yarn-skein/core/run/types';
import type {Workspace} from '@yarnpkg/core';

import {type Invocation, makeCommandStep, makeInternalStep, makeServiceSteps} from '../steps';

import {getChildren, type PlanGroup, type PlanNode} from './types';

/**
 * Flattens a plan into steps with edges. A step that several paths reach gets the edges of all of them,
 * so it runs once and no list's order is broken.
 */
export class StepGraph {
  /** In the order in which they are written. */
  readonly steps: Array<Step> = [];

  private readonly stepsByNode = new Map<PlanNode, Array<Step>>();
  private readonly labelCounts = new Map<string, number>();

  /** The steps of the earlier items of the serial lists being visited. They aren't made to wait again. */
  private readonly finished = new Set<Step>();

  private constructor(private readonly root: Workspace, private readonly invocation: Invocation, private readonly takesArgs: Set<PlanNode>) {}

  static async from(root: Workspace, plan: PlanGroup, invocation: Invocation): Promise<StepGraph> {
    const takesArgs = reachableFrom<PlanNode>([plan], node => `role` in node ? [] : getChildren(node));

    const graph = new StepGraph(root, invocation, takesArgs);
    await graph.visit(plan);

    const {cycle} = sortTopologically(graph.steps, getPredecessors);
    if (cycle !== null) {
      const labels = cycle.slice(1).reverse().filter(step => !step.internal).map(step => step.label);
      throw new SkeinError(`The tasks ask for opposite orders, which forms a cycle: ${[...labels, labels[0]].join(` → `)}. Run them in one order everywhere.`);
    }

    return graph;
  }

  /** The steps that no other waits for. */
  findLastSteps(): Set<Step> {
    const visible = this.steps.filter(step => !step.internal);
    const awaited = reachableFrom(visible.flatMap(getPredecessors), getPredecessors);

    return new Set(visible.filter(step => !awaited.has(step)));
  }

  private add(step: Step): Array<Step> {
    if (!step.internal) {
      const count = (this.labelCounts.get(step.label) ?? 0) + 1;
      this.labelCounts.set(step.label, count);
      step.label += count > 1 ? ` (${count})` : ``;
    }

    this.steps.push(step);
    return [step];
  }

  /** Returns all the steps inside a node. */
  private async visit(node: PlanNode): Promise<Array<Step>> {
    // Yields first, so that a deep plan doesn't make a deep call stack.
    await Promise.resolve();

    if (!this.stepsByNode.has(node))
      this.stepsByNode.set(node, await this.expand(node));

    return this.stepsByNode.get(node)!;
  }

  private async expand(node: PlanNode): Promise<Array<Step>> {
    switch (node.kind) {
      case `command`:
        return this.add(makeCommandStep(node, this.takesArgs.has(node) ? this.invocation : {...this.invocation, args: []}));

      case `serial`:
        return await this.chain(node.children.map(child => () => this.visit(child)), node.independent ? `after` : `needs`);

      case `services`: {
        const [body] = node.children;
        const {acquire, release} = await makeServiceSteps(node, this.root, () => this.stepsByNode.get(body)!);

        return await this.chain([async () => this.add(acquire), () => this.visit(body), async () => this.add(release)], `needs`);
      }

      case `parallel`: {
        const steps = new Set<Step>();
        for (const child of node.children)
          for (const step of await this.visit(child))
            steps.add(step);

        return [...steps];
      }
    }
  }

  private async chain(items: Array<() => Promise<Array<Step>>>, edge: `needs` | `after`): Promise<Array<Step>> {
    if (items.length === 1)
      return await items[0]();

    const all = new Set<Step>();
    const finishedHere: Array<Step> = [];
    let gate: Step | null = null;

    for (const item of items) {
      const steps = await item();

      for (const step of steps) {
        all.add(step);

        if (!this.finished.has(step)) {
          step[edge].push(...gate ? [gate] : []);
          this.finished.add(step);
          finishedHere.push(step);
        }
      }

      // One step stands for the whole item, so that two wide items don't need an edge for each pair.
      const next = makeInternalStep(this.root);
      next[edge] = gate ? [gate, ...steps] : [...steps];
      [gate] = this.add(next);
    }

    finishedHere.forEach(step => this.finished.delete(step));
    return [...all];
  }
}
