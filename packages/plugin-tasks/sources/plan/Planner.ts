import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {formatReference, getWorkspaceDependencies} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {nearestAccepted} from '@yarn-skein/core/graph/traverse';
import {truncate} from '@yarn-skein/core/output/table';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import {miscUtils, type Workspace} from '@yarnpkg/core';

import {getTaskPath, listStepTexts, pickCommandFields, readTask, type TaskItem, type TaskObject} from '../definition';
import {Catalog} from '../meta/Catalog';
import {type Description, locateSource, overlay} from '../meta/entry';
import {getPrePostScripts} from '../prePostScripts';
import {isGivenScript, isTask} from '../scriptHooks';

import {type Context, locate, makeRootContext, moveTo} from './Context';
import {addArguments, addAssignments, addVariables, getInputsKey} from './inputs';
import {checkExclusion} from './names';
import {PlannedRuns} from './PlannedRuns';
import {type ResolvedStep, resolveStep} from './resolveStep';
import type {Selection, Target} from './targets';
import {findLoneCommand, type GroupSettings, type Plan, type PlanCommand, type PlanGroup, type PlanNode} from './types';

const MAX_DEPTH = 1000;
const MAX_NODES = 50_000;
const MAX_NODES_PER_WORKSPACE = 50;
const MAX_LABEL_LENGTH = 32;

/** One item of a list, or one match of a glob, that is yet to be planned. */
type PendingNode = (context: Context) => Promise<PlanNode>;

interface ListOptions {
  kind: PlanGroup[`kind`];
  /** Gives the path of each item in package.json. */
  getPath: (index: number) => string;
  args?: TaskObject[`args`];
}

function isExclusion(item: TaskItem): item is string {
  return typeof item === `string` && /^!\S+$/.test(item);
}

/** Turns names into a plan. It reads and checks every definition that they lead to, and runs nothing. */
export class Planner {
  /** The names being expanded, outermost first. */
  private readonly trail = new Set<string>();
  private readonly runs = new PlannedRuns();
  private readonly catalog: Catalog;
  private readonly withWrittenArguments = new Set<PlanNode>();
  private readonly nodesByName = new Map<string, Array<PlanNode>>();
  private readonly warnings = new Set<string>();
  private spansWorkspaces = false;
  private nodeCount = 0;

  constructor(private readonly root: Workspace, private readonly selection: Selection | null = null) {
    this.catalog = new Catalog(root.project);
  }

  async plan(names: Array<string>, kind: PlanGroup[`kind`]): Promise<Plan> {
    return this.finish(await this.planList(names, {kind, getPath: () => ``}, makeRootContext(this.root)));
  }

  /** Plans scripts that are known already. The root has one child for each, in their order. */
  async planScripts(targets: Array<Target>): Promise<Plan> {
    return this.finish(await this.planTargets(targets, makeRootContext(this.root)));
  }

  private finish(list: PlanGroup): Plan {
    const {nodesByName, withWrittenArguments} = this;
    const spansWorkspaces = this.spansWorkspaces || this.selection !== null;

    return {root: {...list, independent: true}, nodesByName, withWrittenArguments, spansWorkspaces, warnings: [...this.warnings]};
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
      throw new SkeinError(`${locate(context, getPath(0))}: "${items[0]}" has nothing to exclude from. Put a glob such as "**" beside it.`);

    return items.flatMap((item, index) => {
      if (!isExclusion(item))
        return [];

      const reachesOthers = context.isLenient || (context.source === null && this.selection !== null);
      const isLocal = !reachesOthers && !listStepTexts(items).some(text => text.includes(`#`));
      const workspaces = isLocal ? [context.workspace] : context.workspace.project.workspaces;

      checkExclusion(workspaces, item.slice(1), locate(context, getPath(index)));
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
      inputs: object.cwd === undefined ? inputs : {...inputs, cwd: {path: object.cwd, origin: locate(context, `${path}.cwd`)}},
      history: prerequisites ? context.history.followedBy(prerequisites) : context.history,
      stepsByName: object.interactive === undefined ? context.stepsByName : new Map(),
    };

    const kind = serial ? `serial` : `parallel`;
    const body = run === undefined
      ? await this.planList(serial ?? parallel ?? [], {kind, getPath: index => fieldPath(`${path}.${kind}`, index), args}, inner)
      : await this.planBody(run, `${path}.run`, args, inner);

    this.describeCommand(object, path, body, prerequisites, context);

    const served: PlanNode = services?.length
      ? {kind: `services`, workspace: context.workspace, names: services, origin: locate(context, `${path}.services`), children: [body]}
      : body;

    const settings: GroupSettings = {
      args,
      jobs: object.jobs === `unlimited` ? Infinity : object.jobs,
      persistent: object.persistent ? body : undefined,
      keepGoing: object.continue,
      killTimeout: object.killTimeout,
      race: object.race ? body : undefined,
      interactive: object.interactive === undefined ? undefined : this.findInteractive(object.interactive, `${path}.interactive`, inner),
    };

    return {kind: `serial`, children: prerequisites ? [prerequisites, served] : [served], settings};
  }

  /** Gives a task's own fields, such as `outputs`, to the one command that the task is. */
  private describeCommand(object: TaskObject, path: string, body: PlanNode, prerequisites: PlanGroup | undefined, context: Context): void {
    const fields = pickCommandFields(object);
    const cacheField = Object.keys(fields).find(field => field !== `persistent`);
    const command = findLoneCommand(body);

    if (command === null && cacheField !== undefined) {
      const fix = `Describe the script in "scriptsMeta" instead.`;
      throw new SkeinError(`${locate(context, `${path}.${cacheField}`)}: this is only for a task that is one command. ${fix}`);
    }

    if (command !== null && prerequisites !== undefined)
      command.prerequisites.push(prerequisites);
    if (command !== null && Object.keys(fields).length > 0)
      command.description = overlay(command.description, fields, {owner: context.workspace, path, isGlob: false});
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
      throw new SkeinError(`${locate(context, path)}: "${name}" isn't one of the task's steps.${fix}`);
    }

    return node;
  }

  private async expandStep(text: string, path: string, outer: Context, exclusions: Array<string>): Promise<Array<PendingNode>> {
    const {workspace, source, allowShell, isLenient} = outer;

    const step = await resolveStep(workspace, text, {
      origin: locate(outer, path),
      catalog: this.catalog,
      selection: workspace === this.root && !outer.asPrerequisite ? this.selection : null,
      exclusions,
      allowShell,
      isLenient,
      isCommandLine: source === null,
      ownTask: outer.ownName,
      env: outer.inputs.env,
      isEnclosing: (owner, name) => this.trail.has(formatReference(this.root, owner, name)),
      warn: message => this.warnings.add(`Warning: ${message}`),
    });

    const makePending = (name: string, plan: PendingNode): PendingNode => async context => {
      const node = await plan(context);
      context.stepsByName?.set(text, node).set(name, node);

      if (source === null)
        miscUtils.getArrayWithDefault(this.nodesByName, text).push(node);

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
      return [makePending(text, planNamed(context => this.planUpstreamStep(step, {...context, asPrerequisite: true})))];

    if (step.kind === `targets`) {
      this.spansWorkspaces = true;
      return [makePending(text, planNamed(context => this.planTargets(step.targets, context)))];
    }

    return step.names.map(name => makePending(name, planNamed(context => this.planName(name, moveTo(step.workspace, context)))));
  }

  private async planTargets(targets: Array<Target>, context: Context): Promise<PlanGroup> {
    const children: Array<PlanNode> = [];

    for (const {workspace, name} of targets)
      children.push(await this.planName(name, moveTo(workspace, context)));

    return {kind: `parallel`, children};
  }

  private async planUpstreamStep({workspaces, name, isDirect}: Extract<ResolvedStep, {kind: `upstream`}>, context: Context): Promise<PlanNode> {
    if (isDirect) {
      const dependencies = new Set(workspaces.flatMap(workspace => getWorkspaceDependencies(workspace)));
      const owners = [...dependencies].filter(workspace => this.catalog.takesPart(workspace, name));

      return await this.planTargets(owners.map(workspace => ({workspace, name})), context);
    }

    const children: Array<PlanNode> = [];
    for (const workspace of workspaces)
      children.push(await this.planUpstream(name, moveTo(workspace, context)));

    return children.length === 1 ? children[0] : {kind: `parallel`, children};
  }

  /** `^build`: each dependency's `build`, after those of its own dependencies. */
  private planUpstream(name: string, context: Context): Promise<PlanNode> {
    return this.once(`^${name}`, context, async () => {
      const children: Array<PlanNode> = [];

      for (const workspace of nearestAccepted(context.workspace, getWorkspaceDependencies, other => this.catalog.takesPart(other, name)))
        children.push(await this.planAfterUpstream(name, moveTo(workspace, context)));

      return {kind: `parallel`, children};
    });
  }

  private planAfterUpstream(name: string, context: Context): Promise<PlanNode> {
    // The script waits for its dependencies by itself, and its other prerequisites needn't.
    if (this.catalog.describe(context.workspace, name)?.meta.dependsOn?.includes(`^${name}`))
      return this.planName(name, context);

    return this.share(`${formatReference(null, context.workspace, name)} after ^`, context, async () => {
      const upstream = await this.planUpstream(name, context);
      const own = await this.planName(name, {...context, history: context.history.followedBy(upstream, {isImplied: true})});

      return {kind: `serial`, children: [upstream, own]};
    });
  }

  private planName(name: string, outer: Context): Promise<PlanNode> {
    const {workspace, inputs} = outer;

    return this.once(name, outer, async () => {
      const context = {...outer, depth: outer.depth + 1};
      const description = this.catalog.describe(workspace, name);
      const {pre, post} = getPrePostScripts(workspace, name);

      const children: Array<PlanNode> = [];

      const advance = (): Context => {
        return {...context, history: children.reduce((history, child) => history.followedBy(child, {isImplied: true}), context.history)};
      };

      const planAround = async (role: `pre` | `post`, script: string): Promise<PlanNode> => {
        const node = await this.planName(script, {...advance(), inputs: {...inputs, argumentText: ``}});
        return {kind: `serial`, role, children: [node]};
      };

      if (description?.meta.dependsOn?.length)
        children.push(await this.planEntryPrerequisites(name, description, context));
      if (!workspace.manifest.scripts.has(name))
        return {kind: `serial`, children};

      if (pre !== null)
        children.push(await planAround(`pre`, pre));

      children.push(await this.planDescribed(name, description, [...children], advance()));

      if (post !== null)
        children.push(await planAround(`post`, post));

      const task = isTask(workspace, name) ? {workspace, name, inputs, label: formatReference(this.root, workspace, name)} : undefined;
      return {kind: `serial`, children, task};
    });
  }

  private async planEntryPrerequisites(name: string, {meta, sources}: Description, context: Context): Promise<PlanGroup> {
    const {owner, path, isGlob} = sources.dependsOn!;
    const inner = {...context, source: owner, ownName: name, isLenient: isGlob, inputs: {...context.inputs, cwd: null}};

    return await this.planPrerequisites(meta.dependsOn!, path, inner);
  }

  /** Plans a script or a task, with what its entry adds once its prerequisites are done. */
  private async planDescribed(name: string, description: Description | null, prerequisites: Array<PlanNode>, context: Context): Promise<PlanNode> {
    const body = await this.planDefinition(name, {...context, inputs: addVariables(context.inputs, description?.meta.env ?? {})});
    const command = body.kind === `command` ? body : findLoneCommand(body);

    command?.prerequisites.push(...prerequisites);
    if (description === null)
      return body;

    const {meta, sources} = description;

    // A task's own fields win over its entry's.
    if (command !== null)
      command.description = {meta: {...meta, ...command.description?.meta}, sources: {...sources, ...command.description?.sources}};

    const marked: PlanNode = command === null && meta.persistent ? {kind: `serial`, children: [body], settings: {persistent: body}} : body;

    return meta.services?.length
      ? {kind: `services`, workspace: context.workspace, names: meta.services, origin: locateSource(sources.services!), children: [marked]}
      : marked;
  }

  private async planDefinition(name: string, context: Context): Promise<PlanNode> {
    const {workspace} = context;

    if (isTask(workspace, name)) {
      const task = {workspace, name, parent: context.task};
      const inner = {...context, task, source: workspace, ownName: name, allowShell: true, isLenient: false, repeats: new Map(), stepsByName: null};

      return await this.planBody(readTask(workspace, name), getTaskPath(name), undefined, inner);
    }

    const command = workspace.manifest.scripts.get(name)!;
    const givenBy = isGivenScript(workspace, name) ? this.catalog.describe(workspace, name)?.sources.run : undefined;
    checkSyntax(command, givenBy ? locateSource(givenBy) : locateField(workspace, fieldPath(`scripts`, name)));

    return this.makeCommand(context, {name, command, label: name, shellOrigin: null});
  }

  private makeShellCommand(command: string, path: string, context: Context): PlanCommand {
    const {name} = context.task!;

    const isWholeTask = path === getTaskPath(name) || path === `${getTaskPath(name)}.run`;
    const label = isWholeTask ? name : truncate(command.trim().replace(/\s+/g, ` `), MAX_LABEL_LENGTH);

    return this.makeCommand(context, {name, command, label, shellOrigin: locate(context, path)});
  }

  private makeCommand({workspace, inputs, task, history}: Context, fields: Pick<PlanCommand, `name` | `command` | `label` | `shellOrigin`>): PlanCommand {
    this.countNode();

    const label = formatReference(this.root, workspace, fields.label);
    const surroundings = {enclosingTask: task, description: null, prerequisites: [], history: history.withoutHarmlessEnd()};

    return {kind: `command`, workspace, ...inputs, ...fields, label, ...surroundings};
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
    const limit = Math.max(MAX_NODES, MAX_NODES_PER_WORKSPACE * this.root.project.workspaces.length);

    if (++this.nodeCount > limit)
      throw new SkeinError(`The plan has more than ${limit} tasks and steps. Run a part of it at a time.`);
  }
}
