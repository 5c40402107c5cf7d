import type {Workspace} from '@yarnpkg/core';

/** A script or a shell command. */
export interface PlanCommand {
  kind: `command`;
  workspace: Workspace;
  label: string;
  /** The script's name, or that of the task in which the shell command is written. */
  name: string;
  command: string;
  /** Arguments as they are written in the task, before the shell expands them. */
  argumentText: string;
  env: Record<string, string>;
}

export interface PlanGroup {
  kind: `serial` | `parallel`;
  children: Array<PlanNode>;
  /** The name of the task that this is. */
  label?: string;
  /** A prerequisite isn't given the invocation's arguments. */
  role?: `dependsOn` | `pre` | `post`;
  /** The children are only in order: one's failure doesn't block the next under `--continue`. */
  independent?: boolean;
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

export function getChildren(node: PlanNode): Array<PlanNode> {
  return node.kind === `command` ? [] : node.children;
}
