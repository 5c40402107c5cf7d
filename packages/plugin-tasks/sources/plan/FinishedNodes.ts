import {reachableFrom} from '@yarn-skein/core/graph/traverse';

import {getChildren, type PlanNode} from './types';

interface OpenList {
  items: Set<PlanNode>;
  /** How many nodes had been discovered when its latest item ended. None that came later can be in it. */
  discoveredCount: number;
  /** All that is inside its items, but for those that are still in `unexplored`. */
  contents: Set<PlanNode>;
  unexplored: Array<PlanNode>;
}

/**
 * While a plan is walked, tells whether a node is inside an earlier item of a serial list around the current point.
 *
 * An item such as `^build` may hold most of the plan, and looking inside each one would take quadratic time.
 * So an item is only opened for a node that is neither new nor an item itself, which is rare.
 */
export class FinishedNodes {
  private readonly numbers = new Map<PlanNode, number>();
  /** Those that have an item so far, outermost first. */
  private readonly lists: Array<OpenList> = [];

  discover(node: PlanNode): void {
    this.numbers.set(node, this.numbers.size);
  }

  openList(): {add(item: PlanNode): void, close(): void} {
    const list: OpenList = {items: new Set(), discoveredCount: 0, contents: new Set(), unexplored: []};

    return {
      add: item => {
        if (list.items.size === 0)
          this.lists.push(list);

        list.items.add(item);
        list.unexplored.push(item);
        list.discoveredCount = this.numbers.size;
      },
      close: () => {
        if (list.items.size > 0)
          this.lists.pop();
      },
    };
  }

  has(node: PlanNode): boolean {
    if (this.numbers.get(node)! >= (this.lists.at(-1)?.discoveredCount ?? 0))
      return false;

    return this.lists.some(({items}) => items.has(node)) || this.lists.some(list => explore(list).has(node));
  }
}

function explore({contents, unexplored}: OpenList): Set<PlanNode> {
  for (const node of reachableFrom(unexplored.splice(0), part => contents.has(part) ? [] : getChildren(part)))
    contents.add(node);

  return contents;
}
