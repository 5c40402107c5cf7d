import {invertEdges} from './traverse';

export interface Schedulable<T> {
  /** Must have succeeded first. */
  needs: Array<T>;
  /** Must have ended first, however that went. */
  after: Array<T>;
}

export function getPredecessors<T extends Schedulable<T>>(node: T): Array<T> {
  return [...node.needs, ...node.after];
}

/** Decides what may start next in an acyclic graph. It starts nothing itself, and knows no clock. */
export class Schedule<T extends Schedulable<T>> {
  private readonly ranks: Map<T, number>;
  private readonly unsettledPredecessors: Map<T, number>;
  private readonly successorsOf: (node: T) => Array<T>;
  private readonly dependentsOf: (node: T) => Array<T>;
  private readonly blocked = new Set<T>();

  /** Sorted by falling rank, so that taking the next node is a cheap `pop`. */
  private readonly ready: Array<T>;

  /** @param nodes In the order of preference, for when several are ready. */
  constructor(nodes: Array<T>) {
    this.ranks = new Map(nodes.map((node, index) => [node, index]));
    this.unsettledPredecessors = new Map(nodes.map(node => [node, getPredecessors(node).length]));
    this.successorsOf = invertEdges(nodes, getPredecessors);
    this.dependentsOf = invertEdges(nodes, node => node.needs);
    this.ready = nodes.filter(node => this.unsettledPredecessors.get(node) === 0).reverse();
  }

  get readyCount(): number {
    return this.ready.length;
  }

  peek(): T | undefined {
    return this.ready.at(-1);
  }

  take(): T | undefined {
    return this.ready.pop();
  }

  /** Makes a node that was taken, and couldn't start after all, ready again. */
  putBack(node: T): void {
    this.enqueue(node);
  }

  /** Whether something that the node needs has failed. Such a node still becomes ready, to be settled as a failure. */
  isBlocked(node: T): boolean {
    return this.blocked.has(node);
  }

  settle(node: T, succeeded: boolean): void {
    if (!succeeded)
      for (const dependent of this.dependentsOf(node))
        this.blocked.add(dependent);

    for (const successor of this.successorsOf(node)) {
      const count = this.unsettledPredecessors.get(successor)! - 1;
      this.unsettledPredecessors.set(successor, count);

      if (count === 0)
        this.enqueue(successor);
    }
  }

  private enqueue(node: T): void {
    const rank = this.ranks.get(node)!;

    let low = 0;
    let high = this.ready.length;

    while (low < high) {
      const middle = (low + high) >>> 1;

      if (this.ranks.get(this.ready[middle])! > rank)
        low = middle + 1;
      else
        high = middle;
    }

    this.ready.splice(low, 0, node);
  }
}
