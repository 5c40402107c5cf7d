import type {Workspace} from '@yarnpkg/core';

import type {ArgumentsMode} from '../definition';
import type {Description} from '../meta/entry';

/** What the tasks around a step give it. The same name with other inputs is another step. */
export interface StepInputs {
  /** Arguments as they are written in the task, before the shell expands them. */
  argumentText: string;
  env: Record<string, string>;
  /** Assignments such as `A=$B`, which the shell has to expand when the step starts. They come after `env`, outermost first. */
  assignments: Array<string>;
  /** The folder to run in, as it's written, and the field that says so. Null for the workspace's own. */
  cwd: {path: string, origin: string} | null;
}

/** A task on the way to a step, and the one above it. */
export interface EnclosingTask {
  workspace: Workspace;
  name: string;
  parent: EnclosingTask | null;
}

/** What is certain to have ended by some point of a plan. See `PlanHistory`. */
export interface Past {
  /** The commands in it whose work may have been undone since, and those whose work still counts. */
  sortCommands(): {stale: Array<PlanCommand>, fresh: Array<PlanCommand>};
}

/** A script or a shell command. */
export interface PlanCommand extends StepInputs {
  kind: `command`;
  workspace: Workspace;
  label: string;
  /** The script's name, or that of the task in which the shell command is written. */
  name: string;
  command: string;
  /** The file and the field, if it's a shell command. */
  shellOrigin: string | null;
  enclosingTask: EnclosingTask | null;
  /** Its merged entry of `scriptsMeta`, with the fields of the task that it is. */
  description: Description | null;
  /** Its own `dependsOn` and pre script. */
  prerequisites: Array<PlanNode>;
  /** What has ended by the place where it was first asked for. */
  history: Past;
}

/** The fields of a task that say how its steps are run. */
export interface GroupSettings {
  args?: ArgumentsMode;
  jobs?: number;
  keepGoing?: boolean;
  killTimeout?: number;
  /** The part that is over when its first step is. */
  race?: PlanNode;
  /** The part that gets the keyboard. */
  interactive?: PlanNode;
  /** The part whose last steps never end. */
  persistent?: PlanNode;
}

export interface PlanGroup {
  kind: `serial` | `parallel`;
  children: Array<PlanNode>;
  /** The task that this is. */
  task?: {workspace: Workspace, name: string, label: string, inputs: StepInputs};
  /** A prerequisite isn't given the invocation's arguments. */
  role?: `dependsOn` | `pre` | `post`;
  /** It's a list that the user wrote, and not only the order of a prerequisite and its task. */
  isList?: boolean;
  /** The children are only in order: one's failure doesn't block the next under `--continue`. */
  independent?: boolean;
  settings?: GroupSettings;
}

/** Holds background scripts for as long as its body runs. */
export interface PlanServices {
  kind: `services`;
  workspace: Workspace;
  names: Array<string>;
  /** The file and the field that name them. */
  origin: string;
  children: [body: PlanNode];
}

/** A node that several paths reach is one object, so a plan is a graph without cycles. */
export type PlanNode = PlanCommand | PlanGroup | PlanServices;

export interface TaskPlan {
  root: PlanGroup;
  /** What each of the names that were asked for comes to. */
  nodesByName: Map<string, Array<PlanNode>>;
  /** The tasks and scripts that a step gives arguments of its own. */
  withWrittenArguments: Set<PlanNode>;
  /** It uses selectors or a glob of workspaces, so it may be as wide as the project. */
  spansWorkspaces: boolean;
  warnings: Array<string>;
}

export function isGroup(node: PlanNode): node is PlanGroup {
  return node.kind === `serial` || node.kind === `parallel`;
}

export function isPrerequisite(node: PlanNode): boolean {
  return isGroup(node) && node.role !== undefined;
}

export function getChildren(node: PlanNode): Array<PlanNode> {
  return node.kind === `command` ? [] : node.children;
}

/** The children that aren't there because of a `dependsOn`. */
export function getOwnChildren(node: PlanNode): Array<PlanNode> {
  return getChildren(node).filter(child => !isGroup(child) || child.role !== `dependsOn`);
}

/** The shell command that a task's body is, if it's nothing else. */
export function findLoneCommand(node: PlanNode): PlanCommand | null {
  if (node.kind === `command`)
    return node.shellOrigin === null ? null : node;

  const children = getOwnChildren(node);
  return children.length === 1 && !(isGroup(node) && node.task) ? findLoneCommand(children[0]) : null;
}
