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

import {checkExclusion} from './names';
import {resolveStep} from './resolveStep';
import type {PlanCommand, PlanGroup, PlanNode} from './types';

const MAX_DEPTH = 1000;
const MAX_NODES = 50_000;
const MAX_LABEL_LENGTH = 32;

/** What a step inherits from the tasks around it. */
interface Context {
  workspace: Workspace;
  /** The task in whose definition the step is written; null on the command line. */
  task: string | null;
  env: Record<string, string>;
  argumentText: string;
  allowShell: boolean;
  /** The nodes planned so far, which is what makes a step run once. */
  planned: Map<string, PlanNode>;
  /** Steps that an enclosing serial list has named before, and where their second run is planned. */
  repeats: Map<string, Map<string, PlanNode>>;
}

function isExclusion(item: TaskItem): item is string {
  return typeof item === `string` && /^!\S+$/.test(item);
}

/** Turns names into a plan. It reads and checks every definition that they lead to, and runs nothing. */
export class Planner {
  /** The names being expanded, outermost first. */
  private readonly trail = new Set<string>();
  private nodeCount = 0;

  constructor(private readonly root: Workspace) {}

  async plan(names: Array<string>, kind: PlanGroup[`kind`]): Promise<PlanGroup> {
    const context = {workspace: this.root, task: null, env: {}, argumentText: ``, allowShell: false, planned: new Map(), repeats: new Map()};
    return {...await this.planList(kind, names, ``, context), independent: true};
  }

  private locate({workspace, task}: Context, path: string): string {
    return task === null ? `Can't run that` : locateField(workspace, path);
  }

  private async planList(kind: PlanGroup[`kind`], items: Array<TaskItem>, path: string, context: Context): Promise<PlanGroup> {
    const exclusions = items.filter(isExclusion).map(item => item.slice(1));
    const children: Array<PlanNode> = [];
    const named = new Set<string>();

    if (exclusions.length > 0 && exclusions.length === items.length)
      throw new SkeinError(`${this.locate(context, path)}: "${items[0]}" has nothing to exclude from. Put a glob such as "**" beside it.`);

    for (const [index, item] of items.entries()) {
      const itemPath = fieldPath(path, index);

      if (isExclusion(item)) {
        const isLocal = !listStepTexts(items).some(text => text.includes(`#`));
        checkExclusion(isLocal ? [context.workspace] : context.workspace.project.workspaces, item.slice(1), this.locate(context, itemPath));
        continue;
      }

      const texts = kind === `serial` ? listStepTexts(item) : [];
      const secondRun = new Map<string, PlanNode>();
      const repeats = new Map([...context.repeats, ...texts.filter(text => named.has(text)).map(text => [text, secondRun] as const)]);

      children.push(...typeof item === `string`
        ? await this.planStep(item, itemPath, {...context, repeats}, exclusions)
        : [await this.planItem(item, itemPath, {...context, repeats})]);

      texts.forEach(text => named.add(text));
    }

    return {kind, children};
  }

  private async planItem(item: TaskItem, path: string, context: Context): Promise<PlanNode> {
    if (Array.isArray(item))
      return await this.planList(`parallel`, item, path, context);
    if (typeof item === `object`)
      return await this.planObject(item, path, context);

    const nodes = await this.planStep(item, path, context, []);
    return nodes.length === 1 ? nodes[0] : {kind: `parallel`, children: nodes};
  }

  private async planObject(object: TaskObject, path: string, context: Context): Promise<PlanNode> {
    const {dependsOn, services, run, serial, parallel} = object;

    // The task's own variables and arguments stay out of its prerequisites, so that other tasks can share those.
    const prerequisites = dependsOn && await this.planList(`parallel`, dependsOn, `${path}.dependsOn`, {...context, argumentText: ``, allowShell: false, repeats: new Map()});

    const inner = {...context, env: {...context.env, ...object.env}};
    let body = run === undefined
      ? await this.planList(serial ? `serial` : `parallel`, serial ?? parallel ?? [], `${path}.${serial ? `serial` : `parallel`}`, inner)
      : await this.planItem(run, `${path}.run`, inner);

    if (services?.length)
      body = {kind: `services`, workspace: context.workspace, names: services, origin: this.locate(context, `${path}.services`), children: [body]};

    return prerequisites ? {kind: `serial`, children: [{...prerequisites, role: `dependsOn`}, body]} : body;
  }

  private async planStep(text: string, path: string, outer: Context, exclusions: Array<string>): Promise<Array<PlanNode>> {
    const {workspace, task, env, allowShell} = outer;

    const step = await resolveStep(workspace, text, {origin: this.locate(outer, path), ownTask: task, exclusions, allowShell, env});

    if (step.kind === `shell`) {
      const isWholeTask = path === getTaskPath(task!) || path === `${getTaskPath(task!)}.run`;
      return [this.makeCommand(outer, task!, text, isWholeTask ? task! : truncate(text.trim().replace(/\s+/g, ` `), MAX_LABEL_LENGTH))];
    }

    const argumentText = `${step.argumentText} ${outer.argumentText}`.trim();
    const context = {...outer, argumentText, planned: outer.repeats.get(text) ?? outer.planned};

    if (step.kind === `upstream`)
      return [await this.planUpstream(step.name, context)];

    const nodes = [];
    for (const name of step.names)
      nodes.push(await this.planName(name, {...context, workspace: step.workspace}));

    return nodes;
  }

  /** `^build`: each dependency's `build`, after those of its own dependencies. */
  private planUpstream(name: string, context: Context): Promise<PlanNode> {
    return this.once(`^${name}`, context, async () => {
      const children: Array<PlanNode> = [];

      for (const workspace of nearestAccepted(context.workspace, getWorkspaceDependencies, ({manifest}) => manifest.scripts.has(name))) {
        const upstream = await this.planUpstream(name, {...context, workspace});
        children.push({kind: `serial`, children: [upstream, await this.planName(name, {...context, workspace})]});
      }

      return {kind: `parallel`, children};
    });
  }

  private planName(name: string, context: Context): Promise<PlanNode> {
    const {workspace} = context;

    return this.once(name, context, async () => {
      const {pre, post} = getPrePostScripts(workspace, name);

      const planAround = async (role: `pre` | `post`, script: string | null): Promise<Array<PlanNode>> => {
        return script === null ? [] : [{kind: `serial`, role, children: [await this.planName(script, {...context, argumentText: ``})]}];
      };

      const children = [...await planAround(`pre`, pre), await this.planBody(name, context), ...await planAround(`post`, post)];
      return {kind: `serial`, children, label: isTask(workspace, name) ? formatReference(this.root, workspace, name) : undefined};
    });
  }

  private async planBody(name: string, context: Context): Promise<PlanNode> {
    const {workspace} = context;

    if (isTask(workspace, name))
      return await this.planItem(readTask(workspace, name), getTaskPath(name), {...context, task: name, allowShell: true, repeats: new Map()});

    const command = workspace.manifest.scripts.get(name)!;
    checkSyntax(command, locateField(workspace, fieldPath(`scripts`, name)));

    return this.makeCommand(context, name, command, name);
  }

  private makeCommand({workspace, env, argumentText}: Context, name: string, command: string, label: string): PlanCommand {
    this.countNode();
    return {kind: `command`, workspace, label: formatReference(this.root, workspace, label), name, command, argumentText, env};
  }

  /** Plans a name unless that was done before with the same variables and arguments. */
  private async once(name: string, {workspace, env, argumentText, planned}: Context, plan: () => Promise<PlanNode>): Promise<PlanNode> {
    const reference = formatReference(this.root, workspace, name);

    if (this.trail.has(reference)) {
      const trail = [...this.trail];
      throw new SkeinError(`Tasks can't form a cycle: ${[...trail.slice(trail.indexOf(reference)), reference].join(` → `)}. Remove one of these links from package.json.`);
    }

    const key = JSON.stringify([reference, argumentText, Object.entries(env).sort()]);

    if (!planned.has(key)) {
      if (this.trail.add(reference).size > MAX_DEPTH)
        throw new SkeinError(`Tasks are nested more than ${MAX_DEPTH} deep at "${reference}". Shorten the chain.`);

      this.countNode();
      planned.set(key, await plan());
      this.trail.delete(reference);
    }

    return planned.get(key)!;
  }

  private countNode(): void {
    if (++this.nodeCount > MAX_NODES)
      throw new SkeinError(`The plan has more than ${MAX_NODES} tasks and steps. Run a part of it at a time.`);
  }
}
