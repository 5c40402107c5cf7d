export type Edges<T> = (node: T) => Iterable<T>;

/** The given nodes and all that they lead to, nearest first. */
export function reachableFrom<T>(roots: Iterable<T>, edges: Edges<T>): Set<T> {
  const reached = new Set(roots);

  // A set's iterator also visits what is added along the way.
  for (const node of reached)
    for (const next of edges(node))
      reached.add(next);

  return reached;
}

/** The nearest accepted nodes behind each edge: rejected nodes are looked through. */
export function nearestAccepted<T>(node: T, edges: Edges<T>, accept: (node: T) => boolean): Array<T> {
  const reached = reachableFrom(edges(node), current => accept(current) ? [] : edges(current));
  return [...reached].filter(accept);
}

/** Gives a function that lists the nodes with an edge to a target. With keys as the targets, that is an index by key. */
export function invertEdges<From, To = From>(nodes: Iterable<From>, edges: (node: From) => Iterable<To>): (node: To) => Array<From> {
  const inverse = new Map<To, Array<From>>();

  for (const node of nodes) {
    for (const target of edges(node)) {
      const sources = inverse.get(target);

      if (sources !== undefined)
        sources.push(node);
      else
        inverse.set(target, [node]);
    }
  }

  return node => inverse.get(node) ?? [];
}

/**
 * Orders the nodes so that each follows all that it leads to. If that is impossible, `cycle` is a
 * path that ends where it begins. It uses no recursion, so the graph may be of any depth.
 */
export function sortTopologically<T>(roots: Iterable<T>, edges: Edges<T>): {order: Array<T>, cycle: Array<T> | null} {
  const sorted = new Set<T>();
  const onPath = new Set<T>();
  const stack: Array<{node: T, remaining: Iterator<T>}> = [];

  const enter = (node: T): void => {
    if (!sorted.has(node)) {
      onPath.add(node);
      stack.push({node, remaining: edges(node)[Symbol.iterator]()});
    }
  };

  for (const root of roots) {
    enter(root);

    while (stack.length > 0) {
      const {node, remaining} = stack[stack.length - 1];
      const next = remaining.next();

      if (next.done) {
        stack.pop();
        onPath.delete(node);
        sorted.add(node);
      } else if (onPath.has(next.value)) {
        const path = [...onPath];
        return {order: [...sorted], cycle: [...path.slice(path.indexOf(next.value)), next.value]};
      } else {
        enter(next.value);
      }
    }
  }

  return {order: [...sorted], cycle: null};
}

/** For each node of an acyclic graph, the total weight of the heaviest path that starts from it. */
export function measureChains<T>(nodes: Iterable<T>, edges: Edges<T>, weigh: (node: T) => number = () => 1): Map<T, number> {
  const weights = new Map<T, number>();

  for (const node of sortTopologically(nodes, edges).order) {
    let heaviestRest = 0;
    for (const next of edges(node))
      heaviestRest = Math.max(heaviestRest, weights.get(next)!);

    weights.set(node, weigh(node) + heaviestRest);
  }

  return weights;
}
