import {SkeinError} from '@yarn-skein/core/errors';
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {reachableFrom, sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Step, StepGroup} from '@yarn-skein/core/run/types';
import type {Workspace} from '@yarnpkg/core';

import {makeCommandStep} from '../steps/commandStep';
import {hasOtherScriptHooks, makeHookSteps} from '../steps/hookSteps';
import {makeInternalStep} from '../steps/internalStep';
import type {Invocation} from '../steps/Invocation';
import {makeServiceSteps} from '../steps/serviceSteps';

import {findRecipients} from './arguments';
import {tellStepsApart} from './labels';
import {getChildren, isGroup, isPrerequisite, type PlanCommand, type PlanGroup, type PlanNode} from './types';

type Edge = `needs` | `after`;

/** A race among some steps is won by one that none of the others waits for. */
export function findFinishers(steps: Array<Step>): Set<Step> {
  const visible = steps.filter(step => !step.internal);
  const awaited = reachableFrom(visible.flatMap(getPredecessors), getPredecessors);

  return new Set(visible.filter(step => !awaited.has(step)));
}

/**
 * Flattens a plan into steps with edges. A step that several paths reach gets the edges of all of them,
 * so it runs once and no list's order is broken.
 */
export class StepGraph {
  /** In the order in which they are written. */
  readonly steps: Array<Step> = [];
  readonly groups: Array<StepGroup> = [];

  /** All the steps inside each node. */
  private readonly stepsByNode = new Map<PlanNode, Array<Step>>();
  private readonly commands = new Map<Step, PlanCommand>();
  private readonly takesArgs: Set<PlanNode>;
  private readonly hasOtherHooks: boolean;

  /** The steps of the earlier items of the serial lists being visited. They aren't made to wait again. */
  private readonly finished = new Set<Step>();

  private constructor(private readonly root: Workspace, private readonly plan: PlanGroup, private readonly invocation: Invocation) {
    this.takesArgs = findRecipients(plan);
    this.hasOtherHooks = hasOtherScriptHooks(root.project.configuration);
  }

  static async from(root: Workspace, plan: PlanGroup, invocation: Invocation): Promise<StepGraph> {
    const graph = new StepGraph(root, plan, invocation);

    await graph.visit(plan);
    tellStepsApart(graph.steps.filter(step => !step.internal), graph.commands);

    const {cycle} = sortTopologically(graph.steps, getPredecessors);
    if (cycle !== null) {
      const labels = cycle.slice(1).reverse().filter(step => !step.internal).map(step => step.label);
      const path = [...labels, labels[0]].join(` → `);
      throw new SkeinError(`The tasks ask for opposite orders, which forms a cycle: ${path}. Run them in one order everywhere.`);
    }

    // Inner tasks come first, so their settings win.
    for (const node of graph.stepsByNode.keys())
      if (isGroup(node))
        graph.applySettings(node);

    return graph;
  }

  getSteps(node: PlanNode): Array<Step> {
    return this.stepsByNode.get(node)!;
  }

  private applySettings(node: PlanGroup): void {
    const {jobs, keepGoing, killTimeout, race, interactive} = node.settings ?? {};

    if (jobs !== undefined || keepGoing)
      this.groups.push({members: new Set(this.getSteps(node)), jobs, keepGoing});

    if (race !== undefined) {
      const steps = this.getSteps(race);
      this.groups.push({members: new Set(steps), race: {finishers: findFinishers(steps), rivals: new Set(this.findExclusiveSteps(node, race))}});
    }

    for (const step of killTimeout === undefined ? [] : this.getSteps(node))
      step.killTimeout ??= killTimeout;

    for (const part of reachableFrom(interactive ? [interactive] : [], part => isPrerequisite(part) ? [] : getChildren(part)))
      if (part.kind === `command`)
        this.getSteps(part)[0].interactive = true;
  }

  /** The steps of a part of a node that nothing outside the node needs. Only those may be cut short without failing. */
  private findExclusiveSteps(node: PlanNode, part: PlanNode): Array<Step> {
    const outside = reachableFrom<PlanNode>([this.plan], other => other === node ? [] : getChildren(other));
    const inside = reachableFrom([part], getChildren);

    const shared = [...inside].filter(other => other !== node && outside.has(other)).flatMap(other => this.getSteps(other));
    const needed = reachableFrom(shared, getPredecessors);

    return this.getSteps(part).filter(step => !needed.has(step));
  }

  private add(step: Step): Array<Step> {
    this.steps.push(step);
    return [step];
  }

  private async visit(node: PlanNode): Promise<Array<Step>> {
    // Yields first, so that a deep plan doesn't make a deep call stack.
    await Promise.resolve();

    if (!this.stepsByNode.has(node))
      this.stepsByNode.set(node, await this.expand(node));

    return this.getSteps(node);
  }

  private getInvocation(node: PlanNode): Invocation {
    return this.takesArgs.has(node) ? this.invocation : {...this.invocation, args: []};
  }

  private async expand(node: PlanNode): Promise<Array<Step>> {
    switch (node.kind) {
      case `command`: {
        const step = makeCommandStep(node, this.getInvocation(node));
        this.commands.set(step, node);
        return this.add(step);
      }

      case `serial`: {
        const visitChildren = (): Promise<Array<Step>> => {
          return this.chain(node.children.map(child => () => this.visit(child)), node.independent ? `after` : `needs`);
        };

        // Under `yarn build`, Yarn has already called the hooks for that one task.
        const isWrapped = this.invocation.isScript && this.plan.children.includes(node);
        if (node.task === undefined || !this.hasOtherHooks || isWrapped)
          return await visitChildren();

        const {enter, leave} = makeHookSteps(node.task, this.getInvocation(node), {
          getSteps: () => this.getSteps(node),
          getExclusiveSteps: () => this.findExclusiveSteps(node, node),
        });

        return await this.surround(enter, visitChildren, leave);
      }

      case `services`: {
        const [body] = node.children;
        const {acquire, release} = await makeServiceSteps(node, this.root, () => this.getSteps(body));

        return await this.surround(acquire, () => this.visit(body), release);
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

  private surround(first: Step, visitBody: () => Promise<Array<Step>>, last: Step): Promise<Array<Step>> {
    return this.chain([async () => this.add(first), visitBody, async () => this.add(last)], `needs`);
  }

  private async chain(items: Array<() => Promise<Array<Step>>>, edge: Edge): Promise<Array<Step>> {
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
