import {sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Paint} from '@yarn-skein/core/output/colors';

import {getChildren, isGroup, type PlanNode} from './types';

interface Branch {
  text: string;
  children: Array<PlanNode>;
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

    simplified.set(node, isRedundant ? children : [{...node, children} as PlanNode]);
  }

  return simplified.get(plan)!;
}

function describe(node: PlanNode, paint: Paint): Branch {
  if (node.kind === `command`) {
    const command = `${node.command} ${node.argumentText}`.trim().replaceAll(`\n`, ` `);
    const variables = [...Object.entries(node.env).map(([name, value]) => `${name}=${value}`), ...node.assignments];
    const env = (node.cwd === null ? `` : `cd ${node.cwd.path} && `) + variables.map(text => `${text} `).join(``);

    return {text: `${paint.cyan(node.label)}${node.label === env + command ? `` : paint.gray(`: ${env}${command}`)}`, children: []};
  }

  if (node.kind === `services`)
    return {text: `with services ${paint.cyan(node.names.join(`, `))}`, children: node.children};

  // A task and the list that is its body share a line.
  const {kind, children} = node.children.length === 1 && isAnonymousGroup(node.children[0]) ? node.children[0] as typeof node : node;
  const name = node.task === undefined ? node.role : paint.bold(node.task.label);

  return {text: name === undefined ? kind : `${name}${children.length > 1 ? paint.gray(` (${kind})`) : ``}`, children};
}

/** Draws a plan as a tree. What several paths reach is drawn in full only once, as it runs only once. */
export function drawPlan(plan: PlanNode, paint: Paint): string {
  const drawn = new Set<PlanNode>();
  const lines: Array<string> = [];
  const stack = simplify(plan).map(node => ({node, lead: ``, indent: ``}));

  for (let entry = stack.pop(); entry; entry = stack.pop()) {
    const {node, lead, indent} = entry;
    const {text, children} = describe(node, paint);

    lines.push(`${paint.gray(lead)}${text}${drawn.has(node) ? paint.gray(` (see above)`) : ``}\n`);

    for (const [index, child] of (drawn.has(node) ? [] : [...children].reverse()).entries())
      stack.push({node: child, lead: `${indent}${index === 0 ? `└─ ` : `├─ `}`, indent: `${indent}${index === 0 ? `   ` : `│  `}`});

    drawn.add(node);
  }

  return lines.join(``);
}
