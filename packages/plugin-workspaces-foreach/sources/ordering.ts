import {getWorkspaceDependencies, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {Schedule} from '@yarn-skein/core/graph/Schedule';
import {invertEdges, nearestAccepted, sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {Workspace} from '@yarnpkg/core';

import type {ForeachOptions} from './options';
import {getStockBehavior} from './stockBehavior';

export interface OrderedWorkspace {
  workspace: Workspace;
  needs: Array<OrderedWorkspace>;
  after: Array<OrderedWorkspace>;
}

export interface Ordering {
  /** In the order of stock Yarn. It leaves out the workspaces that a cycle keeps from ever starting. */
  nodes: Array<OrderedWorkspace>;
  /** In the direction of "depends on". */
  cycle: Array<Workspace> | null;
}

/** The order of a serial run: always the first that can start. */
export function getSerialOrder(nodes: Array<OrderedWorkspace>): Array<OrderedWorkspace> {
  const schedule = new Schedule(nodes);
  const order = [];

  for (let node = schedule.take(); node; node = schedule.take()) {
    order.push(node);
    schedule.settle(node, true);
  }

  return order;
}

/** Stock Yarn ignores the links that go through skipped workspaces, so a cycle that needs one isn't an error. */
function breakIndirectCycles(nodes: Array<OrderedWorkspace>, isDirect: (from: OrderedWorkspace, to: OrderedWorkspace) => boolean): void {
  const findCycle = (): Array<OrderedWorkspace> | null => sortTopologically(nodes, node => node.needs).cycle;

  for (let cycle = findCycle(); cycle !== null; cycle = findCycle()) {
    const index = cycle.findIndex((node, position, path) => !isDirect(node, path[position + 1]));
    const [from, to] = cycle.slice(index);

    from.needs = from.needs.filter(other => other !== to);
  }
}

function sortAsStock(workspaces: Array<Workspace>): Array<Workspace> {
  if (!getStockBehavior().sortsByName)
    return [...workspaces];

  const {compare} = new Intl.Collator();
  return [...workspaces].sort((a, b) => compare(getWorkspaceName(a), getWorkspaceName(b)));
}

export function orderWorkspaces(workspaces: Array<Workspace>, {waitsFor: fields, reverse}: ForeachOptions): Ordering {
  const sorted = sortAsStock(workspaces);
  if (reverse)
    sorted.reverse();

  const nodeOf = new Map(sorted.map((workspace): [Workspace, OrderedWorkspace] => [workspace, {workspace, needs: [], after: []}]));
  if (fields.length === 0 || sorted.length === 0)
    return {nodes: [...nodeOf.values()], cycle: null};

  const everyWorkspace = sorted[0].project.workspaces;
  const dependencies = new Map(everyWorkspace.map(workspace => [workspace, getWorkspaceDependencies(workspace, fields)]));
  const dependenciesOf = (workspace: Workspace): Array<Workspace> => dependencies.get(workspace)!;
  const waitsFor = reverse ? invertEdges(everyWorkspace, dependenciesOf) : dependenciesOf;

  for (const node of nodeOf.values())
    node.needs = waitsFor(node.workspace).flatMap(other => nodeOf.get(other) ?? []);

  // As in stock Yarn, what a cycle doesn't hold up still runs.
  const {cycle} = sortTopologically(sorted, workspace => dependenciesOf(workspace).filter(other => nodeOf.has(other)));
  const runnable = new Set(getSerialOrder([...nodeOf.values()]));
  const nodes = [...nodeOf.values()].filter(node => runnable.has(node));

  // A workspace also waits for those that it only reaches through workspaces that aren't selected.
  for (const node of nodes) {
    const nearest = nearestAccepted(node.workspace, waitsFor, other => nodeOf.has(other)).map(other => nodeOf.get(other)!);
    node.needs = nearest.filter(other => other !== node && runnable.has(other));
  }

  breakIndirectCycles(nodes, (from, to) => waitsFor(from.workspace).includes(to.workspace));

  return {nodes, cycle};
}
