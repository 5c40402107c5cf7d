import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {reachableFrom, sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Step, StepGroup} from '@yarn-skein/core/run/types';
import type {Workspace} from '@yarnpkg/core';

import {hasOtherScriptHooks, makeHookSteps} from '../steps/hookSteps';
import {makeJoin} from '../steps/internalStep';
import type {Invocation} from '../steps/Invocation';
import {makeServiceSteps} from '../steps/serviceSteps';

import {checkNoCycle, checkPersistentSteps} from './checkSteps';
import {FinishedNodes} from './FinishedNodes';
import {tellStepsApart} from './labels';
import {findFinishers} from './stepOrder';
import {getChildren, getOwnChildren, isGroup, isPrerequisite, type PlanCommand, type PlanGroup, type PlanNode} from './types';

type EdgeKind = `needs` | `after`;

export interface GraphOptions {
  /** The commands that this run leaves out. Order still holds through them. */
  omitted: Set<PlanCommand>;
  getInvocation(node: PlanNode): Invocation;
  makeStep(node: PlanCommand): Step;
}

/**
 * Flattens a plan into steps with edges. A step that several paths reach gets the edges of all of them,
 * so it runs once and no list's order is broken.
 */
export class StepGraph {
  /** In the order in which they are written. */
  readonly steps: Array<Step> = [];
  readonly groups: Array<StepGroup> = [];
  readonly commands = new Map<Step, PlanCommand>();

  /** For each node, one step that ends when all of the node has. Null if there is nothing in it. */
  private readonly ends = new Map<PlanNode, Step | null>();
  /** A command's step, or the two around a node's children. */
  private readonly ownSteps = new Map<PlanNode, Array<Step>>();
  private readonly finished = new FinishedNodes();
  private readonly hasOtherHooks: boolean;

  private constructor(private readonly root: Workspace, private readonly plan: PlanGroup, private readonly options: GraphOptions) {
    this.hasOtherHooks = hasOtherScriptHooks(root.project.configuration);
  }

  static async from(root: Workspace, plan: PlanGroup, options: GraphOptions): Promise<StepGraph> {
    const graph = new StepGraph(root, plan, options);

    await graph.visit(plan);
    tellStepsApart(graph.steps.filter(step => !step.internal), graph.commands);
    checkNoCycle(graph.steps);

    // Inner tasks come first, so their settings win.
    for (const node of graph.ends.keys())
      if (isGroup(node))
        graph.applySettings(node);

    checkPersistentSteps(graph.steps, graph.groups);
    return graph;
  }

  /** All the steps inside a node. It takes as long as the node is large. */
  getSteps(node: PlanNode, listChildren = getChildren): Array<Step> {
    return sortTopologically([node], listChildren).order.flatMap(part => this.ownSteps.get(part) ?? []);
  }

  getEnd(node: PlanNode): Step | null {
    return this.ends.get(node)!;
  }

  private applySettings(node: PlanGroup): void {
    const {jobs, keepGoing, killTimeout, race, interactive, persistent} = node.settings ?? {};

    if (jobs !== undefined || keepGoing)
      this.groups.push({members: new Set(this.getSteps(node)), jobs, keepGoing});

    if (race !== undefined) {
      const steps = this.getSteps(race);
      const rivals = new Set(this.findExclusiveSteps(node, race));

      this.groups.push({members: new Set(steps), race: {finishers: findFinishers(steps), rivals}});
    }

    if (killTimeout !== undefined)
      for (const step of this.getSteps(node))
        step.killTimeout ??= killTimeout;

    if (persistent !== undefined)
      for (const step of findFinishers(this.getSteps(persistent, getOwnChildren)))
        step.persistent = true;

    if (interactive !== undefined) {
      const steps = this.getSteps(interactive, part => isPrerequisite(part) ? [] : getChildren(part));

      for (const step of steps.filter(step => this.commands.has(step)))
        step.interactive = true;
    }
  }

  /** The steps of a part of a node that nothing outside the node needs. Only those may be cut short without failing. */
  private findExclusiveSteps(node: PlanNode, part: PlanNode): Array<Step> {
    const outside = reachableFrom<PlanNode>([this.plan], other => other === node ? [] : getChildren(other));
    const inside = reachableFrom([part], getChildren);

    const shared = [...inside].filter(other => other !== node && outside.has(other)).flatMap(other => this.ownSteps.get(other) ?? []);
    const needed = reachableFrom(shared, getPredecessors);

    return this.getSteps(part).filter(step => !needed.has(step));
  }

  private add(node: PlanNode, step: Step): Step {
    this.steps.push(step);
    this.ownSteps.set(node, [...this.ownSteps.get(node) ?? [], step]);
    return step;
  }

  /** One step that stands for several, so that two wide items don't need an edge for each pair. */
  private join(ends: Array<Step | null>, edge: EdgeKind): Step | null {
    const steps = [...new Set(ends)].filter(step => step !== null);
    if (steps.length <= 1)
      return steps[0] ?? null;

    const join = {...makeJoin(this.root), [edge]: steps};
    this.steps.push(join);
    return join;
  }

  private async visit(node: PlanNode): Promise<Step | null> {
    // Yields first, so that a deep plan doesn't make a deep call stack.
    await Promise.resolve();

    if (!this.ends.has(node)) {
      this.finished.discover(node);
      this.ends.set(node, await this.expand(node));
    }

    return this.getEnd(node);
  }

  private isOmitted(node: PlanNode): boolean {
    const {omitted} = this.options;
    if (omitted.size === 0)
      return false;

    const commands = [...reachableFrom([node], getOwnChildren)].filter(part => part.kind === `command`);
    return commands.length > 0 && commands.every(command => omitted.has(command));
  }

  private async expand(node: PlanNode): Promise<Step | null> {
    switch (node.kind) {
      case `command`: {
        if (this.isOmitted(node))
          return null;

        const step = this.options.makeStep(node);
        this.commands.set(step, node);
        return this.add(node, step);
      }

      case `serial`: {
        const invocation = this.options.getInvocation(node);

        // Under `yarn build`, Yarn has already called other plugins' hooks for that one task, so it needs no steps for them.
        const isWrapped = invocation.script !== undefined && this.plan.children.includes(node);
        if (node.task === undefined || !this.hasOtherHooks || isWrapped || this.isOmitted(node))
          return await this.chain(null, node.children, node.independent ? `after` : `needs`);

        const {enter, leave} = makeHookSteps(node.task, invocation, {
          getSteps: () => this.getSteps(node),
          getExclusiveSteps: () => this.findExclusiveSteps(node, node),
        });

        return await this.surround(node, enter, leave);
      }

      case `services`: {
        if (this.isOmitted(node))
          return await this.chain(null, node.children, `needs`);

        const {acquire, release} = await makeServiceSteps(node, this.root, () => this.getSteps(node.children[0]));
        return await this.surround(node, acquire, release);
      }

      case `parallel`: {
        const ends = [];
        for (const child of node.children)
          ends.push(await this.visit(child));

        return this.join(ends, `needs`);
      }
    }
  }

  private async surround(node: PlanNode, first: Step, last: Step): Promise<Step> {
    last.needs.push((await this.chain(this.add(node, first), getChildren(node), `needs`))!);
    return this.add(node, last);
  }

  /** Makes each item wait for the one before, and the first for `start`. */
  private async chain(start: Step | null, items: Array<PlanNode>, edge: EdgeKind): Promise<Step | null> {
    const {finished} = this;

    const list = finished.openList();
    let gate = start;

    for (const item of items) {
      const end = await this.visit(item);
      if (end === null)
        continue;

      // What an earlier item has run, in this list or in one around it, isn't made to wait again.
      const nodes = reachableFrom(gate === null ? [] : [item], node => finished.has(node) ? [] : getChildren(node));
      const waiting = [...nodes].flatMap(node => finished.has(node) ? [] : this.ownSteps.get(node) ?? []);

      for (const step of waiting)
        step[edge].push(gate!);

      list.add(item);
      gate = waiting.length > 0 ? end : this.join([gate, end], edge);
    }

    list.close();
    return gate;
  }
}
