import type {Workspace} from '@yarnpkg/core';

import {ListPlanner} from './ListPlanner';
import {makeRootContext} from './PlanContext';
import {PlanDraft} from './PlanDraft';
import type {Selection, WorkspaceScript} from './targets';
import type {TaskPlan, PlanGroup} from './types';

/**
 * Turns names into a plan. It reads and checks every definition that they lead to, and runs nothing.
 *
 * `ListPlanner` walks a list and resolves its steps to names. `NamePlanner` plans each name, and calls it back for
 * the body of a task and for a `dependsOn`. What they find is kept in one `PlanDraft`.
 */
export class Planner {
  private readonly draft: PlanDraft;
  private readonly lists: ListPlanner;

  constructor(private readonly root: Workspace, selection: Selection | null = null) {
    this.draft = new PlanDraft(root, selection);
    this.lists = new ListPlanner(this.draft);
  }

  async plan(names: Array<string>, kind: PlanGroup[`kind`]): Promise<TaskPlan> {
    const list = await this.lists.planList(names, {kind, getPath: () => ``}, makeRootContext(this.root));
    return this.draft.finish(list);
  }

  /** Plans scripts that are known already. The root has one child for each, in their order. */
  async planScripts(targets: Array<WorkspaceScript>): Promise<TaskPlan> {
    const list = await this.lists.names.planTargets(targets, makeRootContext(this.root));
    return this.draft.finish(list);
  }
}
