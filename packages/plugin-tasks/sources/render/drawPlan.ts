import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Paint} from '@yarn-skein/core/output/colors';

import type {StepGraph} from '../plan/StepGraph';
import {listVisiblePredecessors} from '../plan/stepOrder';
import {getChildren, isGroup, type PlanCommand, type PlanNode} from '../plan/types';

/** After a wide item of a serial list, each step waits for all of it. */
const MAX_LISTED = 10;

interface Branch {
  text: string;
  children: Array<PlanNode>;
}

export interface DrawOptions {
  paint: Paint;
  /** What another plugin expects of a command, such as a cache hit. */
  getPrediction(command: PlanCommand): string | undefined;
}

function formatCommand(label: string, node: PlanCommand, prediction: string | undefined, paint: Paint): string {
  const variables = [...Object.entries(node.env).map(([name, value]) => `${name}=${value}`), ...node.assignments];
  const env = (node.cwd === null ? `` : `cd ${node.cwd.path} && `) + variables.map(text => `${text} `).join(``);
  const command = env + `${node.command} ${node.argumentText}`.trim().replaceAll(`\n`, ` `);

  return `${paint.cyan(label)}${label === command ? `` : paint.gray(`: ${command}`)}${prediction ? ` (${prediction})` : ``}`;
}

function isAnonymousGroup(node: PlanNode): boolean {
  return isGroup(node) && node.task === undefined && node.role === undefined;
}

/** Drops the groups that add nothing to a picture: the empty ones, and those around a single node. */
function simplify(plan: PlanNode): Array<PlanNode> {
  const simplified = new Map<PlanNode, Array<PlanNode>>();

  for (const node of sortTopologically([plan], getChildren).order) {
    const children = getChildren(node).flatMap(child => simplified.get(child)!);
    const isRedundant = (isAnonymousGroup(node) && children.length <= 1) || (`role` in node && children.length === 0);

    // A command stays the same object, as that is how its prediction is found.
    const copy = node.kind === `command` ? node : {...node, children} as PlanNode;
    simplified.set(node, isRedundant ? children : [copy]);
  }

  return simplified.get(plan)!;
}

function describe(node: PlanNode, {paint, getPrediction}: DrawOptions): Branch {
  if (node.kind === `command`)
    return {text: formatCommand(node.label, node, getPrediction(node), paint), children: []};

  if (node.kind === `services`)
    return {text: `with services ${paint.cyan(node.names.join(`, `))}`, children: node.children};

  // A task and the list that is its body share a line.
  const hasOneList = node.children.length === 1 && isAnonymousGroup(node.children[0]);
  const {kind, children} = hasOneList ? node.children[0] as typeof node : node;
  const name = node.task === undefined ? node.role : paint.bold(node.task.label);

  return {text: name === undefined ? kind : `${name}${children.length > 1 ? paint.gray(` (${kind})`) : ``}`, children};
}

/** Draws a plan as a tree. What several paths reach is drawn in full only once, as it runs only once. */
export function drawPlan(plan: PlanNode, options: DrawOptions): string {
  const {paint} = options;

  const drawn = new Set<PlanNode>();
  const lines: Array<string> = [];
  const stack = simplify(plan).map(node => ({node, lead: ``, indent: ``}));

  for (let entry = stack.pop(); entry; entry = stack.pop()) {
    const {node, lead, indent} = entry;
    const {text, children} = describe(node, options);

    lines.push(`${paint.gray(lead)}${text}${drawn.has(node) ? paint.gray(` (see above)`) : ``}\n`);

    // They are pushed in reverse, so the first to be pushed is drawn last.
    const undrawn = drawn.has(node) ? [] : [...children].reverse();

    for (const [index, child] of undrawn.entries()) {
      const isLast = index === 0;
      stack.push({node: child, lead: indent + (isLast ? `└─ ` : `├─ `), indent: indent + (isLast ? `   ` : `│  `)});
    }

    drawn.add(node);
  }

  return lines.join(``);
}

/** Lists the steps with what each waits for. The tree of a whole monorepo would be too deep to read. */
export function listPlan({steps, commands}: StepGraph, {paint, getPrediction}: DrawOptions): string {
  return sortTopologically(steps, getPredecessors).order.filter(step => !step.internal).map(step => {
    const command = commands.get(step);
    const text = command ? formatCommand(step.label, command, getPrediction(command), paint) : `services ${paint.cyan(step.label)}`;

    const awaited = listVisiblePredecessors(step, MAX_LISTED + 1).map(({label}, index) => index < MAX_LISTED ? label : `and more`);
    return `${text}\n${awaited.length > 0 ? paint.gray(`  after ${awaited.join(`, `)}\n`) : ``}`;
  }).join(``);
}
