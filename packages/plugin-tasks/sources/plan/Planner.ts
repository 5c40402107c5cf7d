import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {formatReference, getWorkspaceDependencies} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {nearestAccepted} from '@yarn-skein/core/graph/traverse';
import {truncate} from '@yarn-skein/core/output/table';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import type {Workspace} from '@yarnpkg/core';

import {getTaskPath, listStepTexts, readTask, type TaskItem, type TaskObject} from '../definition';
import {getPrePostScripts} from '../prePostScripts';
import {isTask} from '../scriptHooks';

import {History} from './History';
import {addArguments, addAssignments, addVariables, getInputsKey, NO_INPUTS} from './inputs';
import {checkExclusion} from './names';
import {PlannedRuns, type Position} from './PlannedRuns';
import {resolveStep} from './resolveStep';
import type {EnclosingTask, GroupSettings, PlanCommand, PlanGroup, PlanNode, StepInputs} from './types';

const MAX_DEPTH = 1000;
const MAX_NODES = 50_000;
const MAX_LABEL_LENGTH = 32;

/** What a step inherits from the tasks around it. */
interface Context extends Position {
  workspace: Workspace;
  /** The task in whose definition the step is written; null on the command line. */
  task: EnclosingTask | null;
  inputs: StepInputs;
  allowShell: boolean;
  /** Steps that an enclosing serial list has named before, and the `firstUsableRun` of their second mention. */
  repeats: Map<string, number>;
  /** Collects the steps of an object that has `interactive`, by each name that the field may call them. */
  stepsByName: Map<string, PlanNode> | null;
}

/** One item of a list, or one match of a glob, that is yet to be planned. */
type PendingNode = (context: Context) => Promise<PlanNode>;

interface ListOptions {
  kind: PlanGroup[`kind`];
  /** Gives the path of each item in package.json. */
  getPath: (index: number) => string;
  args?: TaskObject[`args`];
}

export interface Plan {
  root: PlanGroup;
  /** What each of the names that were asked for comes to. */
  nodesByName: Map<string, Array<PlanNode>>;
  /** The tasks and scripts that a step gives arguments of its own. */
  withWrittenArguments: Set<PlanNode>;
}

function isExclusion(item: TaskItem): item is string {
  return typeof item === `string` && /^!\S+$/.test(item);
}

/** Turns names into a plan. It reads and checks every definition that they lead to, and runs nothing. */
export class Planner {
  /** The names being expanded, outermost first. */
  private readonly trail = new Set<string>();
  private readonly runs = new PlannedRuns();
  private readonly withWrittenArguments = new Set<PlanNode>();
  private readonly nodesByName = new Map<string, Array<PlanNode>>();
  private nodeCount = 0;

  constructor(private readonly root: Workspace) {}

  async plan(names: Array<string>, kind: PlanGroup[`kind`]): Promise<Plan> {
    const list = await this.planList(names, {kind, getPath: () => ``}, {
      workspace: this.root,
      task: null,
      inputs: NO_INPUTS,
      allowShell: false,
      repeats: new Map(),
      stepsByName: null,
      history: History.EMPTY,
      asPrerequisite: false,
      firstUsableRun: 0,
    });

    return {root: {...list, independent: true}, nodesByName: this.nodesByName, withWrittenArguments: this.withWrittenArguments};
  }

  private locate({workspace, task}: Context, path: string): string {
    return task === null ? `Can't run that` : locateField(workspace, path);
  }

  private async planList(items: Array<TaskItem>, {kind, getPath, args}: ListOptions, context: Context): Promise<PlanGroup> {
    const exclusions = this.readExclusions(items, getPath, context);
    const lastItemIndex = items.map(isExclusion).lastIndexOf(false);

    const children: Array<PlanNode> = [];
    const named = new Set<string>();
    let {history} = context;

    for (const [index, item] of items.entries()) {
      if (isExclusion(item))
        continue;

      const texts = kind === `serial` ? listStepTexts(item) : [];
      const repeats = new Map([...context.repeats, ...texts.filter(text => named.has(text)).map(text => [text, this.runs.count] as const)]);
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

  private readExclusions(items: Array<TaskItem>, getPath: ListOptions[`getPath`], context: Context): Array<string> {
    if (items.length > 0 && items.every(isExclusion))
      throw new SkeinError(`${this.locate(context, getPath(0))}: "${items[0]}" has nothing to exclude from. Put a glob such as "**" beside it.`);

    return items.flatMap((item, index) => {
      if (!isExclusion(item))
        return [];

      const isLocal = !listStepTexts(items).some(text => text.includes(`#`));
      const workspaces = isLocal ? [context.workspace] : context.workspace.project.workspaces;

      checkExclusion(workspaces, item.slice(1), this.locate(context, getPath(index)));
      return [item.slice(1)];
    });
  }

  private async expandItem(item: TaskItem, path: string, context: Context, exclusions: Array<string>): Promise<Array<PendingNode>> {
    if (typeof item === `string`)
      return await this.expandStep(item, path, context, exclusions);

    return [inner => Array.isArray(item) ? this.planBody(item, path, undefined, inner) : this.planObject(item, path, inner)];
  }

  /** Plans a whole task, or the value of `run`. */
  private async planBody(item: TaskItem, path: string, args: TaskObject[`args`], context: Context): Promise<PlanNode> {
    if (Array.isArray(item))
      return await this.planList(item, {kind: `parallel`, getPath: index => fieldPath(path, index), args}, context);

    const list = await this.planList([item], {kind: `parallel`, getPath: () => path, args}, context);
    return list.children.length === 1 ? list.children[0] : list;
  }

  private async planObject(object: TaskObject, path: string, context: Context): Promise<PlanNode> {
    const {dependsOn, services, run, serial, parallel, args} = object;

    const prerequisites = dependsOn && await this.planPrerequisites(dependsOn, `${path}.dependsOn`, context);

    const inputs = addVariables(context.inputs, object.env ?? {});
    const inner: Context = {
      ...context,
      inputs: object.cwd === undefined ? inputs : {...inputs, cwd: {path: object.cwd, origin: this.locate(context, `${path}.cwd`)}},
      history: prerequisites ? context.history.followedBy(prerequisites) : context.history,
      stepsByName: object.interactive === undefined ? context.stepsByName : new Map(),
    };

    const kind = serial ? `serial` : `parallel`;
    const body = run === undefined
      ? await this.planList(serial ?? parallel ?? [], {kind, getPath: index => fieldPath(`${path}.${kind}`, index), args}, inner)
      : await this.planBody(run, `${path}.run`, args, inner);

    const served: PlanNode = services?.length
      ? {kind: `services`, workspace: context.workspace, names: services, origin: this.locate(context, `${path}.services`), children: [body]}
      : body;

    const settings: GroupSettings = {
      args,
      jobs: object.jobs === `unlimited` ? undefined : object.jobs,
      keepGoing: object.continue,
      killTimeout: object.killTimeout,
      race: object.race ? body : undefined,
      interactive: object.interactive === undefined ? undefined : this.findInteractive(object.interactive, `${path}.interactive`, inner),
    };

    return {kind: `serial`, children: prerequisites ? [prerequisites, served] : [served], settings};
  }

  /** The task's own variables and arguments stay out of its prerequisites, so that other tasks can share those. */
  private async planPrerequisites(names: Array<string>, path: string, context: Context): Promise<PlanGroup> {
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

  private findInteractive(name: string, path: string, context: Context): PlanNode {
    const steps = context.stepsByName!;
    const node = steps.get(name);

    if (node === undefined) {
      const fix = didYouMean(name, steps.keys()) || ` Write it as it's written in the list.`;
      throw new SkeinError(`${this.locate(context, path)}: "${name}" isn't one of the task's steps.${fix}`);
    }

    return node;
  }

  private async expandStep(text: string, path: string, outer: Context, exclusions: Array<string>): Promise<Array<PendingNode>> {
    const {workspace, task, allowShell} = outer;

    const origin = this.locate(outer, path);
    const step = await resolveStep(workspace, text, {
      origin,
      exclusions,
      allowShell,
      ownTask: task?.name ?? null,
      env: outer.inputs.env,
      isEnclosing: (owner, name) => this.trail.has(formatReference(this.root, owner, name)),
    });

    const makePending = (name: string, plan: PendingNode): PendingNode => async context => {
      const node = await plan(context);
      context.stepsByName?.set(text, node).set(name, node);

      if (task === null)
        this.nodesByName.set(text, [...this.nodesByName.get(text) ?? [], node]);

      return node;
    };

    if (step.kind === `shell`)
      return [makePending(text, async context => this.makeShellCommand(text, path, context))];

    const planNamed = (plan: PendingNode): PendingNode => async context => {
      const inputs = addArguments(addAssignments(context.inputs, step.assignmentText), step.argumentText);
      const node = await plan({...context, inputs, firstUsableRun: context.repeats.get(text) ?? context.firstUsableRun});

      if (step.argumentText !== ``)
        this.withWrittenArguments.add(node);

      return node;
    };

    if (step.kind === `upstream`)
      return [makePending(text, planNamed(context => this.planUpstream(step.name, {...context, asPrerequisite: true})))];

    return step.names.map(name => makePending(name, planNamed(context => this.planName(name, moveTo(step.workspace, context)))));
  }

  /** `^build`: each dependency's `build`, after those of its own dependencies. */
  private planUpstream(name: string, context: Context): Promise<PlanNode> {
    return this.once(`^${name}`, context, async () => {
      const children: Array<PlanNode> = [];

      for (const workspace of nearestAccepted(context.workspace, getWorkspaceDependencies, ({manifest}) => manifest.scripts.has(name)))
        children.push(await this.planAfterUpstream(name, moveTo(workspace, context)));

      return {kind: `parallel`, children};
    });
  }

  private planAfterUpstream(name: string, context: Context): Promise<PlanNode> {
    return this.share(`${formatReference(null, context.workspace, name)} after ^`, context, async () => {
      const upstream = await this.planUpstream(name, context);
      const own = await this.planName(name, {...context, history: context.history.followedBy(upstream, {isImplied: true})});

      return {kind: `serial`, children: [upstream, own]};
    });
  }

  private planName(name: string, context: Context): Promise<PlanNode> {
    const {workspace, inputs} = context;

    return this.once(name, context, async () => {
      const {pre, post} = getPrePostScripts(workspace, name);

      const children: Array<PlanNode> = [];
      const getHistory = (): History => children.reduce((history, child) => history.followedBy(child, {isImplied: true}), context.history);

      const planAround = async (role: `pre` | `post`, script: string): Promise<PlanNode> => {
        const node = await this.planName(script, {...context, inputs: {...inputs, argumentText: ``}, history: getHistory()});
        return {kind: `serial`, role, children: [node]};
      };

      if (pre !== null)
        children.push(await planAround(`pre`, pre));

      children.push(await this.planDefinition(name, {...context, history: getHistory()}));

      if (post !== null)
        children.push(await planAround(`post`, post));

      const task = isTask(workspace, name) ? {workspace, name, inputs, label: formatReference(this.root, workspace, name)} : undefined;
      return {kind: `serial`, children, task};
    });
  }

  private async planDefinition(name: string, context: Context): Promise<PlanNode> {
    const {workspace} = context;

    if (isTask(workspace, name)) {
      const task = {workspace, name, parent: context.task};
      const inner = {...context, task, allowShell: true, repeats: new Map(), stepsByName: null};

      return await this.planBody(readTask(workspace, name), getTaskPath(name), undefined, inner);
    }

    const command = workspace.manifest.scripts.get(name)!;
    checkSyntax(command, locateField(workspace, fieldPath(`scripts`, name)));

    return this.makeCommand(context, {name, command, label: name, shellOrigin: null});
  }

  private makeShellCommand(command: string, path: string, context: Context): PlanCommand {
    const {name} = context.task!;

    const isWholeTask = path === getTaskPath(name) || path === `${getTaskPath(name)}.run`;
    const label = isWholeTask ? name : truncate(command.trim().replace(/\s+/g, ` `), MAX_LABEL_LENGTH);

    return this.makeCommand(context, {name, command, label, shellOrigin: this.locate(context, path)});
  }

  private makeCommand({workspace, inputs, task}: Context, fields: Pick<PlanCommand, `name` | `command` | `label` | `shellOrigin`>): PlanCommand {
    this.countNode();
    return {kind: `command`, workspace, ...inputs, ...fields, label: formatReference(this.root, workspace, fields.label), enclosingTask: task};
  }

  /** Shares or plans a name, and refuses one that leads back to itself. */
  private async once(name: string, context: Context, plan: () => Promise<PlanNode>): Promise<PlanNode> {
    const reference = formatReference(this.root, context.workspace, name);

    if (this.trail.has(reference)) {
      const trail = [...this.trail];
      const cycle = [...trail.slice(trail.indexOf(reference)), reference].join(` → `);
      throw new SkeinError(`Tasks can't form a cycle: ${cycle}. Remove one of these links from package.json.`);
    }

    return await this.share(reference, context, async () => {
      if (this.trail.add(reference).size > MAX_DEPTH)
        throw new SkeinError(`Tasks are nested more than ${MAX_DEPTH} deep at "${reference}". Shorten the chain.`);

      this.countNode();

      const node = await plan();
      this.trail.delete(reference);
      return node;
    });
  }

  /** Plans something, unless a run with the same inputs can serve here too. */
  private async share(reference: string, context: Context, plan: () => Promise<PlanNode>): Promise<PlanNode> {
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

  private countNode(): void {
    if (++this.nodeCount > MAX_NODES)
      throw new SkeinError(`The plan has more than ${MAX_NODES} tasks and steps. Run a part of it at a time.`);
  }
}

/** A task's `cwd` is a folder of its own workspace, so the scripts of others run where they always do. */
function moveTo(workspace: Workspace, context: Context): Context {
  return workspace === context.workspace ? context : {...context, workspace, inputs: {...context.inputs, cwd: null}};
}
