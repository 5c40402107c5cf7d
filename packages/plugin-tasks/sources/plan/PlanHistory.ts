import {reachableFrom, sortTopologically} from '@yarn-skein/core/graph/traverse';

import {getChildren, isGroup, isPrerequisite, type Past, type PlanCommand, type PlanNode} from './types';

/**
 * How a part of a plan leaves a node that has been planned before:
 *
 * - `fresh`: the node runs in it, and nothing new comes after.
 * - `stale`: the node runs in it, and then something else does, which may undo its work.
 * - `other`: other steps run in it, and the node doesn't.
 * - `empty`: nothing runs in it.
 */
type Effect = `fresh` | `stale` | `other` | `empty`;

interface Traits {
  hasCommand: boolean;
  hasList: boolean;
}

const traitsCache = new WeakMap<PlanNode, Traits>();
const contentsCache = new WeakMap<PlanNode, Set<PlanNode>>();

function getTraits(root: PlanNode): Traits {
  const listUnknown = (nodes: Array<PlanNode>): Array<PlanNode> => nodes.filter(node => !traitsCache.has(node));

  for (const node of sortTopologically(listUnknown([root]), node => listUnknown(getChildren(node))).order) {
    const children = getChildren(node).map(child => traitsCache.get(child)!);
    const isList = isGroup(node) && node.isList === true && children.length > 1;

    traitsCache.set(node, {
      hasCommand: node.kind === `command` || children.some(({hasCommand}) => hasCommand),
      hasList: isList || children.some(({hasList}) => hasList),
    });
  }

  return traitsCache.get(root)!;
}

/** It takes as long as the part is large. Calling it for each script of a monorepo's plan would take quadratic time. */
function getContents(root: PlanNode): Set<PlanNode> {
  if (!contentsCache.has(root))
    contentsCache.set(root, reachableFrom([root], getChildren));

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

  const {hasCommand, hasList} = getTraits(part);
  if (!getContents(part).has(node))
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

  const isSpoiling = (effect: Effect): boolean => effect === `stale` || (effect === `other` && !asPrerequisite);
  return part.children.some(child => isSpoiling(getEffect(child))) ? `stale` : `fresh`;
}

interface HistoryEntry {
  part: PlanNode;
  /** It comes first because a workspace depends on it, or because it's a pre script, and not because someone listed it. */
  isImplied: boolean;
  previous: PlanHistory;
}

/** What is certain to have ended by some point of a plan: the earlier items of every list around that point. */
export class PlanHistory implements Past {
  static readonly EMPTY = new PlanHistory(null);

  /** What `hasStalePart` has found, for prerequisites and for steps. */
  private readonly verdicts = {prerequisite: new Map<PlanNode, boolean>(), step: new Map<PlanNode, boolean>()};

  private constructor(private readonly latest: HistoryEntry | null) {}

  followedBy(part: PlanNode, {isImplied = false} = {}): PlanHistory {
    return new PlanHistory({part, isImplied, previous: this});
  }

  /** Tells the commands whose work may have been undone since from those whose work still counts. */
  sortCommands(): {stale: Array<PlanCommand>, fresh: Array<PlanCommand>} {
    const {latest} = this;

    // A command can only be stale if something has run after it. If nothing has, the callers have no use for the fresh ones.
    const hasOrder = latest !== null && (latest.previous.latest !== null || getTraits(latest.part).hasList);
    const commands = hasOrder ? this.listNodes().filter(node => node.kind === `command`) : [];
    const fresh = new Set(commands.filter(command => this.isFresh(command, true)));

    return {stale: commands.filter(command => !fresh.has(command)), fresh: [...fresh]};
  }

  /** Drops the latest parts for as long as they can't make a prerequisite stale. */
  withoutHarmlessEnd(): PlanHistory {
    const {latest} = this;
    return latest?.isImplied && !getTraits(latest.part).hasList ? latest.previous.withoutHarmlessEnd() : this;
  }

  has(node: PlanNode): boolean {
    return this.listEntries().some(({part}) => part === node || getContents(part).has(node));
  }

  listNodes(): Array<PlanNode> {
    return this.listEntries().flatMap(({part}) => [...getContents(part)]);
  }

  /** Whether the node's last run still counts here, as nothing new has come after it. */
  isFresh(node: PlanNode, asPrerequisite: boolean): boolean {
    const known = new Map<PlanNode, Effect>();
    const getEffect = ({part}: HistoryEntry): Effect => findEffect(part, node, asPrerequisite, known);

    return combineInOrder(this.listEntries(), getEffect, ({isImplied}) => isImplied && asPrerequisite) === `fresh`
      || (this.has(node) && !getTraits(node).hasCommand);
  }

  /** For a node that another branch has planned: whether it relies on a run that no longer counts here. */
  hasStalePart(root: PlanNode, asPrerequisite: boolean): boolean {
    if (this.latest === null)
      return false;

    const verdicts = asPrerequisite ? this.verdicts.prerequisite : this.verdicts.step;

    const isJudgedApart = (child: PlanNode): boolean => !asPrerequisite && isPrerequisite(child);
    const listUnjudged = (node: PlanNode): Array<PlanNode> => {
      return this.has(node) ? [] : getChildren(node).filter(child => !verdicts.has(child) && !isJudgedApart(child));
    };

    const isStale = (child: PlanNode): boolean => isJudgedApart(child) ? this.hasStalePart(child, true) : verdicts.get(child)!;

    for (const node of verdicts.has(root) ? [] : sortTopologically([root], listUnjudged).order)
      verdicts.set(node, this.has(node) ? !this.isFresh(node, asPrerequisite) : getChildren(node).some(isStale));

    return verdicts.get(root)!;
  }

  /** Latest first. */
  private listEntries(): Array<HistoryEntry> {
    const entries = [];
    for (let entry = this.latest; entry !== null; entry = entry.previous.latest)
      entries.push(entry);

    return entries;
  }
}
