import {fieldPath} from '@yarn-skein/core/config/fields';
import {miscUtils} from '@yarnpkg/core';

import {listStepTexts, type TaskItem, type TaskObject} from '../definition';

import {makeShellCommand} from './commandNodes';
import {isExclusion, readExclusions} from './exclusions';
import {addArguments, addAssignments, addVariables} from './inputs';
import {type ListPlanning, NamePlanner} from './NamePlanner';
import {type PlanContext, locate, moveTo} from './PlanContext';
import type {PlanDraft} from './PlanDraft';
import {resolveStep} from './resolveStep';
import {describeLoneCommand, readSettings} from './taskFields';
import type {PlanGroup, PlanNode} from './types';
import {UpstreamPlanner} from './UpstreamPlanner';

/** One item of a list, or one match of a glob, that is yet to be planned. */
type PendingNode = (context: PlanContext) => Promise<PlanNode>;

interface ListOptions {
  kind: PlanGroup[`kind`];
  /** Gives the path of each item in package.json. */
  getPath: (index: number) => string;
  args?: TaskObject[`args`];
}

/** Plans what the user has written: lists, task objects and the text of steps. It hands each name on to `NamePlanner`. */
export class ListPlanner implements ListPlanning {
  readonly names: NamePlanner;
  private readonly upstream: UpstreamPlanner;

  constructor(private readonly draft: PlanDraft) {
    this.names = new NamePlanner(draft, this);
    this.upstream = new UpstreamPlanner(draft, this.names);
  }

  async planList(items: Array<TaskItem>, {kind, getPath, args}: ListOptions, context: PlanContext): Promise<PlanGroup> {
    const exclusions = readExclusions(items, getPath, context, this.draft.selection);
    const lastItemIndex = items.map(isExclusion).lastIndexOf(false);

    const children: Array<PlanNode> = [];
    const named = new Set<string>();
    let {history} = context;

    for (const [index, item] of items.entries()) {
      if (isExclusion(item))
        continue;

      // A step that a serial list names for the second time runs again, and doesn't share its first run.
      const texts = kind === `serial` ? listStepTexts(item) : [];
      const repeats = new Map(context.repeats);

      for (const text of texts)
        if (named.has(text))
          repeats.set(text, this.draft.runs.count);

      const pendingNodes = await this.expandItem(item, getPath(index), context, exclusions);

      for (const pending of pendingNodes) {
        const isLast = index === lastItemIndex && pending === pendingNodes.at(-1);
        const takesArguments = args !== `none` && (args !== `last` || isLast);

        const inputs = takesArguments ? context.inputs : {...context.inputs, argumentText: ``};
        const node = await pending({...context, inputs, repeats, history});

        children.push(takesArguments ? node : {kind: `serial`, children: [node], settings: {args: `none`}});
        history = kind === `serial` ? history.followedBy(node) : history;
      }

      texts.forEach(text => named.add(text));
    }

    return {kind, children, isList: kind === `serial`};
  }

  private async expandItem(item: TaskItem, path: string, context: PlanContext, exclusions: Array<string>): Promise<Array<PendingNode>> {
    if (typeof item === `string`)
      return await this.expandStep(item, path, context, exclusions);

    return [inner => Array.isArray(item) ? this.planBody(item, path, undefined, inner) : this.planObject(item, path, inner)];
  }

  /** Plans a whole task, or the value of `run`. */
  async planBody(item: TaskItem, path: string, args: TaskObject[`args`], context: PlanContext): Promise<PlanNode> {
    if (Array.isArray(item))
      return await this.planList(item, {kind: `parallel`, getPath: index => fieldPath(path, index), args}, context);

    const list = await this.planList([item], {kind: `parallel`, getPath: () => path, args}, context);
    return list.children.length === 1 ? list.children[0] : list;
  }

  private async planObject(object: TaskObject, path: string, context: PlanContext): Promise<PlanNode> {
    const {dependsOn, services, run, serial, parallel, args} = object;

    const prerequisites = dependsOn && await this.planPrerequisites(dependsOn, `${path}.dependsOn`, context);

    const inputs = addVariables(context.inputs, object.env ?? {});
    const inner: PlanContext = {
      ...context,
      inputs: object.cwd === undefined ? inputs : {...inputs, cwd: {path: object.cwd, origin: locate(context, `${path}.cwd`)}},
      history: prerequisites ? context.history.followedBy(prerequisites) : context.history,
      stepsByName: object.interactive === undefined ? context.stepsByName : new Map(),
    };

    const kind = serial ? `serial` : `parallel`;
    const body = run === undefined
      ? await this.planList(serial ?? parallel ?? [], {kind, getPath: index => fieldPath(`${path}.${kind}`, index), args}, inner)
      : await this.planBody(run, `${path}.run`, args, inner);

    describeLoneCommand(object, path, {body, prerequisites}, context);

    const served: PlanNode = services?.length
      ? {kind: `services`, workspace: context.workspace, names: services, origin: locate(context, `${path}.services`), children: [body]}
      : body;

    const settings = readSettings(object, path, body, inner);
    return {kind: `serial`, children: prerequisites ? [prerequisites, served] : [served], settings};
  }

  /** The task's own variables and arguments stay out of its prerequisites, so that other tasks can share those. */
  async planPrerequisites(names: Array<string>, path: string, context: PlanContext): Promise<PlanGroup> {
    const list = await this.planList(names, {kind: `parallel`, getPath: index => fieldPath(path, index)}, {
      ...context,
      inputs: {...context.inputs, argumentText: ``},
      allowShell: false,
      asPrerequisite: true,
      repeats: new Map(),
      stepsByName: null,
    });

    return {...list, role: `dependsOn`};
  }

  /** A step that is a glob stands for several items of its list. */
  private async expandStep(text: string, path: string, outer: PlanContext, exclusions: Array<string>): Promise<Array<PendingNode>> {
    const {draft, names, upstream} = this;
    const {workspace, source, allowShell, isLenient} = outer;

    const step = await resolveStep(workspace, text, {
      origin: locate(outer, path),
      catalog: draft.catalog,
      selection: workspace === draft.root && !outer.asPrerequisite ? draft.selection : null,
      exclusions,
      allowShell,
      isLenient,
      isCommandLine: source === null,
      ownTask: outer.ownName,
      env: outer.inputs.env,
      isEnclosing: (owner, name) => draft.isExpanding(owner, name),
      warn: message => draft.warnings.add(`Warning: ${message}`),
    });

    // Remembers the node under its names, for `interactive` and for the checks of what the command line has asked for.
    const withName = (name: string, plan: PendingNode): PendingNode => async context => {
      const node = await plan(context);
      context.stepsByName?.set(text, node).set(name, node);

      if (source === null)
        miscUtils.getArrayWithDefault(draft.nodesByName, text).push(node);

      return node;
    };

    if (step.kind === `shell`)
      return [withName(text, async context => makeShellCommand(draft, text, path, context))];

    // Adds the variables that are written before the name, and the arguments after it.
    const withInputs = (plan: PendingNode): PendingNode => async context => {
      const inputs = addArguments(addAssignments(context.inputs, step.assignmentText), step.argumentText);
      const node = await plan({...context, inputs, firstUsableRun: context.repeats.get(text) ?? context.firstUsableRun});

      if (step.argumentText !== ``)
        draft.withWrittenArguments.add(node);

      return node;
    };

    if (step.kind === `upstream`)
      return [withName(text, withInputs(context => upstream.planStep(step, {...context, asPrerequisite: true})))];

    if (step.kind === `targets`) {
      draft.spansWorkspaces = true;
      return [withName(text, withInputs(context => names.planTargets(step.targets, context)))];
    }

    return step.names.map(name => withName(name, withInputs(context => names.planName(name, moveTo(step.workspace, context)))));
  }
}
