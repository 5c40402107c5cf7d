import type {PlanHistory} from './PlanHistory';
import type {PlanNode} from './types';

/** Where in a plan a name is asked for. */
export interface PlanPosition {
  history: PlanHistory;
  asPrerequisite: boolean;
  /** A list that names a step twice wants two runs, so its second mention only takes runs from this number on. */
  firstUsableRun: number;
}

interface NumberedRun {
  node: PlanNode;
  number: number;
}

/** Remembers the runs of each script and task, and decides whether a further mention can share one. */
export class PlannedRuns {
  count = 0;

  private readonly runsByKey = new Map<string, Array<NumberedRun>>();
  private readonly histories = new Map<PlanNode, PlanHistory>();

  add(key: string, node: PlanNode, {history}: PlanPosition): void {
    this.runsByKey.set(key, [...this.runsByKey.get(key) ?? [], {node, number: this.count++}]);
    this.histories.set(node, history);
  }

  /** Null if the name has to run again, or for the first time. */
  findShareable(key: string, {history, asPrerequisite, firstUsableRun}: PlanPosition): PlanNode | null {
    const nodes = (this.runsByKey.get(key) ?? []).filter(({number}) => number >= firstUsableRun).map(({node}) => node);

    // The usual case in a graph of prerequisites, which is decided without a look at all that lies upstream.
    if (nodes.length === 1 && asPrerequisite && !history.withoutHarmlessEnd().hasStalePart(nodes[0], true))
      return nodes[0];

    const earlier = nodes.filter(node => history.has(node));
    const fresh = earlier.find(node => history.isFresh(node, asPrerequisite));
    if (fresh !== undefined)
      return fresh;

    // A run in a parallel branch can be made to wait for this branch too.
    const beside = nodes.filter(node => !earlier.includes(node) && !history.hasStalePart(node, asPrerequisite));
    if (nodes.length === 1)
      return beside[0] ?? null;

    const comesTooEarly = (node: PlanNode): boolean => history.listNodes().some(other => this.histories.get(other)?.has(node));

    const inOrder = beside.find(node => !comesTooEarly(node));
    if (inOrder !== undefined)
      return inOrder;

    // Two branches ask for opposite orders. Sharing a run makes that a cycle of steps, which is then reported to the user.
    return earlier.length === 0 ? beside.at(-1) ?? null : null;
  }
}
