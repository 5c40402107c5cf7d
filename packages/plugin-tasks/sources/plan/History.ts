import {reachableFrom} from '@yarn-skein/core/graph/traverse';

import {getChildren, isGroup, isPrerequisite, type PlanNode} from './types';

/**
 * How a part of a plan leaves a node that has been planned before:
 *
 * - `fresh`: the node runs in it, and nothing new comes after.
 * - `stale`: the node runs in it, and then something else does, which may undo its work.
 * - `other`: other steps run in it, and the node doesn't.
 * - `empty`: nothing runs in it.
 */
type Effect = `fresh` | `stale` | `other` | `empty`;

interface Contents {
  nodes: Set<PlanNode>;
  hasCommand: boolean;
  hasList: boolean;
}

const contentsCache = new WeakMap<PlanNode, Contents>();

function getContents(root: PlanNode): Contents {
  if (!contentsCache.has(root)) {
    const nodes = reachableFrom([root], getChildren);
    const hasList = [...nodes].some(node => isGroup(node) && node.isList && node.children.length > 1);

    contentsCache.set(root, {nodes, hasList, hasCommand: [...nodes].some(node => node.kind === `command`)});
  }

  return contentsCache.get(root)!;
}

/** Combines the effects of parts that run in order. A harmless part doesn't make what came before it stale. */
function combineInOrder<T>(latestFirst: Iterable<T>, getEffect: (part: T) => Effect, isHarmless: (part: T) => boolean): Effect {
  let hasOther = false;
  let isSpoiled = false;

  for (const part of latestFirst) {
    const effect = getEffect(part);

    if (effect === `fresh` || effect === `stale`)
      return isSpoiled ? `stale` : effect;

    hasOther ||= effect === `other`;
    isSpoiled ||= effect === `other` && !isHarmless(part);
  }

  return hasOther ? `other` : `empty`;
}

/**
 * A prerequisite is judged more mildly than a step of a list. What depends on it, and what runs beside it,
 * doesn't make it stale: `test` and `e2e` share one `build` even when they run in series.
 */
function findEffect(part: PlanNode, node: PlanNode, asPrerequisite: boolean, known: Map<PlanNode, Effect>): Effect {
  if (part === node)
    return `fresh`;

  const {nodes, hasCommand, hasList} = getContents(part);
  if (!nodes.has(node))
    return hasCommand ? `other` : `empty`;
  if (asPrerequisite && !hasList)
    return `fresh`;

  const getEffect = (child: PlanNode): Effect => {
    if (!known.has(child))
      known.set(child, findEffect(child, node, asPrerequisite, known));

    return known.get(child)!;
  };

  if (part.kind !== `parallel`) {
    const isList = isGroup(part) && part.isList === true;
    return combineInOrder([...getChildren(part)].reverse(), getEffect, () => asPrerequisite && !isList);
  }

  const effects = part.children.map(getEffect);
  return effects.includes(`stale`) || (effects.includes(`other`) && !asPrerequisite) ? `stale` : `fresh`;
}

interface Entry {
  part: PlanNode;
  /** It comes first because a workspace depends on it, or because it's a pre script, and not because someone listed it. */
  isImplied: boolean;
  previous: Entry | null;
}

/** What is certain to have ended by some point of a plan: the earlier items of every list around that point. */
export class History {
  static readonly EMPTY = new History(null);

  private constructor(private readonly latest: Entry | null) {}

  followedBy(part: PlanNode, {isImplied = false} = {}): History {
    return new History({part, isImplied, previous: this.latest});
  }

  has(node: PlanNode): boolean {
    return this.listEntries().some(({part}) => part === node || getContents(part).nodes.has(node));
  }

  listNodes(): Array<PlanNode> {
    return this.listEntries().flatMap(({part}) => [...getContents(part).nodes]);
  }

  /** Whether the node's last run still counts here, as nothing new has come after it. */
  isFresh(node: PlanNode, asPrerequisite: boolean): boolean {
    const known = new Map<PlanNode, Effect>();
    const getEffect = ({part}: Entry): Effect => findEffect(part, node, asPrerequisite, known);

    return combineInOrder(this.listEntries(), getEffect, ({isImplied}) => isImplied && asPrerequisite) === `fresh`
      || (this.has(node) && !getContents(node).hasCommand);
  }

  /** For a node that another branch has planned: whether it relies on a run that no longer counts here. */
  hasStalePart(root: PlanNode, asPrerequisite: boolean): boolean {
    if (this.latest === null)
      return false;

    const listParts = (node: PlanNode): Array<PlanNode> => this.has(node) ? [] : getChildren(node);

    const steps = reachableFrom([root], node => listParts(node).filter(child => !isPrerequisite(child)));
    const parts = [...reachableFrom([root], listParts)].filter(node => this.has(node));

    return parts.some(node => !this.isFresh(node, asPrerequisite || !steps.has(node)));
  }

  /** Latest first. */
  private listEntries(): Array<Entry> {
    const entries = [];
    for (let entry = this.latest; entry !== null; entry = entry.previous)
      entries.push(entry);

    return entries;
  }
}
