import {formatReference} from '@yarn-skein/core/config/workspaces';

import {getTaskPath, readTask, type TaskItem, type TaskObject} from '../definition';
import {type Description, locateSource} from '../meta/entry';
import {getPrePostScripts} from '../prePostScripts';
import {isTask} from '../scriptKinds';

import {makeScriptCommand} from './commandNodes';
import {addVariables} from './inputs';
import {type PlanContext, moveTo} from './PlanContext';
import type {PlanDraft} from './PlanDraft';
import type {WorkspaceScript} from './targets';
import {findLoneCommand, type PlanGroup, type PlanNode} from './types';

/** A name may stand for a list of further names, which is planned by whoever has asked for the name. */
export interface ListPlanning {
  planBody(item: TaskItem, path: string, args: TaskObject[`args`], context: PlanContext): Promise<PlanNode>;
  planPrerequisites(names: Array<string>, path: string, context: PlanContext): Promise<PlanGroup>;
}

/** Plans one script or task of one workspace: its `dependsOn`, its pre script, itself, and its post script. */
export class NamePlanner {
  constructor(private readonly draft: PlanDraft, private readonly lists: ListPlanning) {}

  async planTargets(targets: Array<WorkspaceScript>, context: PlanContext): Promise<PlanGroup> {
    const children: Array<PlanNode> = [];

    for (const {workspace, name} of targets)
      children.push(await this.planName(name, moveTo(workspace, context)));

    return {kind: `parallel`, children};
  }

  planName(name: string, outer: PlanContext): Promise<PlanNode> {
    return this.draft.once(name, outer, () => this.planParts(name, {...outer, depth: outer.depth + 1}));
  }

  private async planParts(name: string, context: PlanContext): Promise<PlanNode> {
    const {workspace, inputs} = context;

    const description = this.draft.catalog.describe(workspace, name);
    const {pre, post} = getPrePostScripts(workspace, name);

    const children: Array<PlanNode> = [];
    let {history} = context;

    const append = (child: PlanNode): void => {
      children.push(child);
      history = history.followedBy(child, {isImplied: true});
    };

    const planAround = async (role: `pre` | `post`, script: string): Promise<PlanNode> => {
      const node = await this.planName(script, {...context, history, inputs: {...inputs, argumentText: ``}});
      return {kind: `serial`, role, children: [node]};
    };

    if (description?.meta.dependsOn?.length)
      append(await this.planEntryPrerequisites(name, description, context));

    // A workspace that lacks the script still passes its `dependsOn` on.
    if (!workspace.manifest.scripts.has(name))
      return {kind: `serial`, children};

    if (pre !== null)
      append(await planAround(`pre`, pre));

    append(await this.planDescribed(name, description, [...children], {...context, history}));

    if (post !== null)
      append(await planAround(`post`, post));

    const task = isTask(workspace, name) ? {workspace, name, inputs, label: formatReference(this.draft.root, workspace, name)} : undefined;
    return {kind: `serial`, children, task};
  }

  private async planEntryPrerequisites(name: string, {meta, sources}: Description, context: PlanContext): Promise<PlanGroup> {
    const {owner, path, isGlob} = sources.dependsOn!;
    const inner = {...context, source: owner, ownName: name, isLenient: isGlob, inputs: {...context.inputs, cwd: null}};

    return await this.lists.planPrerequisites(meta.dependsOn!, path, inner);
  }

  /** Plans a script or a task, with what its entry adds once its prerequisites are done. */
  private async planDescribed(
    name: string,
    description: Description | null,
    prerequisites: Array<PlanNode>,
    context: PlanContext,
  ): Promise<PlanNode> {
    const inputs = addVariables(context.inputs, description?.meta.env ?? {});
    const body = await this.planDefinition(name, {...context, inputs});
    const command = body.kind === `command` ? body : findLoneCommand(body);

    command?.prerequisites.push(...prerequisites);
    if (description === null)
      return body;

    const {meta, sources} = description;

    // A task's own fields win over its entry's.
    if (command !== null)
      command.description = {meta: {...meta, ...command.description?.meta}, sources: {...sources, ...command.description?.sources}};

    const isPersistentList = command === null && meta.persistent;
    const marked: PlanNode = isPersistentList ? {kind: `serial`, children: [body], settings: {persistent: body}} : body;

    return meta.services?.length
      ? {kind: `services`, workspace: context.workspace, names: meta.services, origin: locateSource(sources.services!), children: [marked]}
      : marked;
  }

  private async planDefinition(name: string, context: PlanContext): Promise<PlanNode> {
    const {workspace} = context;

    if (!isTask(workspace, name))
      return makeScriptCommand(this.draft, name, context);

    return await this.lists.planBody(readTask(workspace, name), getTaskPath(name), undefined, {
      ...context,
      task: {workspace, name, parent: context.task},
      source: workspace,
      ownName: name,
      allowShell: true,
      isLenient: false,
      repeats: new Map(),
      stepsByName: null,
    });
  }
}
