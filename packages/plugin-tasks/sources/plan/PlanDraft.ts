import {formatReference} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Workspace} from '@yarnpkg/core';

import {Catalog} from '../meta/Catalog';

import {getInputsKey} from './inputs';
import type {PlanContext} from './PlanContext';
import {PlannedRuns} from './PlannedRuns';
import type {Selection} from './targets';
import type {TaskPlan, PlanGroup, PlanNode} from './types';

const MAX_DEPTH = 1000;
const MAX_NODES = 50_000;
const MAX_NODES_PER_WORKSPACE = 50;

/** A plan while it's being made. It shares what is asked for twice, and refuses cycles and plans that are too large. */
export class PlanDraft {
  readonly catalog: Catalog;
  readonly runs = new PlannedRuns();

  // These become the fields of the plan.
  readonly withWrittenArguments = new Set<PlanNode>();
  readonly nodesByName = new Map<string, Array<PlanNode>>();
  readonly warnings = new Set<string>();
  spansWorkspaces: boolean;

  /** The names being expanded, outermost first. */
  private readonly trail = new Set<string>();
  private nodeCount = 0;

  /** @param root The workspace in which the command is run. Labels are relative to it. */
  constructor(readonly root: Workspace, readonly selection: Selection | null) {
    this.catalog = new Catalog(root.project);
    this.spansWorkspaces = selection !== null;
  }

  finish(list: PlanGroup): TaskPlan {
    const {nodesByName, withWrittenArguments, spansWorkspaces} = this;
    return {root: {...list, independent: true}, nodesByName, withWrittenArguments, spansWorkspaces, warnings: [...this.warnings]};
  }

  /** Whether the step that is being planned is reached through this name. */
  isExpanding(workspace: Workspace, name: string): boolean {
    return this.trail.has(formatReference(this.root, workspace, name));
  }

  /** Shares or plans a name, and refuses one that leads back to itself. */
  async once(name: string, context: PlanContext, plan: () => Promise<PlanNode>): Promise<PlanNode> {
    const reference = formatReference(this.root, context.workspace, name);

    if (this.trail.has(reference)) {
      const trail = [...this.trail];
      const cycle = [...trail.slice(trail.indexOf(reference)), reference].join(` → `);
      throw new SkeinError(`Tasks can't form a cycle: ${cycle}. Remove one of these links from package.json.`);
    }

    return await this.share(reference, context, async () => {
      if (context.depth >= MAX_DEPTH)
        throw new SkeinError(`Tasks are nested more than ${MAX_DEPTH} deep at "${reference}". Shorten the chain.`);

      this.trail.add(reference);
      this.countNode();

      const node = await plan();
      this.trail.delete(reference);
      return node;
    });
  }

  /** Plans something, unless a run with the same inputs can serve here too. */
  async share(reference: string, context: PlanContext, plan: () => Promise<PlanNode>): Promise<PlanNode> {
    // Yields first, so that a deep plan doesn't make a deep call stack.
    await Promise.resolve();

    const key = JSON.stringify([reference, getInputsKey(context.inputs)]);

    const shared = this.runs.findShareable(key, context);
    if (shared !== null)
      return shared;

    const node = await plan();
    this.runs.add(key, node, context);
    return node;
  }

  countNode(): void {
    const limit = Math.max(MAX_NODES, MAX_NODES_PER_WORKSPACE * this.root.project.workspaces.length);

    if (++this.nodeCount > limit)
      throw new SkeinError(`The plan has more than ${limit} tasks and steps. Run a part of it at a time.`);
  }
}
