import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import {miscUtils} from '@yarnpkg/core';

import {type Dependent, getDeclaredDependencies, type Graph, isSite, type PackageNode, type Site} from '../layout/graph';

import type {Position} from './glob';
import type {Rule} from './rules';

/** A package at a place in a pattern. However many chains lead to it, it is visited once. */
interface State {
  dependent: Dependent;
  position: Position;
  edges: Array<Edge>;
  /** For a link to a workspace, the state of that workspace. */
  behindLink: State | null;
  /** The name of a match that it leads to without leaving the workspace. */
  goal: string | null;
}

interface Edge {
  name: string;
  node: PackageNode;
  state: State;
}

export interface Keep {
  name: string;
  node: PackageNode;
  rule: Rule;
  /** For a package that only leads to a match, the name of that match. */
  leadsTo: string | null;
  /** The linked workspace whose direct dependency this is. */
  lender: Site | null;
}

/** What a site keeps, nearest first, by `getKeepKey`. */
export type Keeps = Map<string, Keep>;

export function getKeepKey(name: string, {version}: PackageNode): string {
  return `${name} ${version}`;
}

/** The sites in which a rule's chains begin, and how far the pattern has come there. */
function* findStarts(graph: Graph, {workspace, start}: Rule): Iterable<[Site, Array<Position>]> {
  const declarer = graph.sites.get(workspace.cwd);
  if (declarer && declarer !== graph.root)
    yield [declarer, start];

  for (const {cwd} of workspace.getRecursiveWorkspaceChildren()) {
    const site = graph.sites.get(cwd);
    if (site)
      yield [site, start.flatMap(position => position.advance(site.name))];
  }
}

/** Matches patterns against every chain of the graph, in a time that is linear in the graph's size. */
export class Matcher {
  private readonly states = new Map<Position, Map<Dependent, State>>();

  /** Every state, with the first rule that reached it. */
  private readonly reached = new Map<State, Rule>();

  /** The states in which each site is entered: at the start of a chain, or through a link. */
  private readonly entries = new Map<Site, Map<State, Rule>>();

  private readonly starts = new Map<Rule, Array<State>>();

  constructor(private readonly graph: Graph, rules: Array<Rule>) {
    for (const rule of rules)
      this.starts.set(rule, [...findStarts(graph, rule)].flatMap(([site, positions]) => positions.map(position => this.enter(site, position, rule))));

    for (const [state, rule] of this.reached)
      this.expand(state, rule);

    this.findGoals();
  }

  /** A match that is only installed on other platforms counts as a match. */
  findUnmatched(): Array<Rule> {
    const states = [...this.reached.keys()];

    const matching = states.filter(({goal, dependent, position}) => {
      return goal !== null || dependent.skipped.some(name => position.advance(name).some(({isEnd}) => isEnd));
    });

    const fruitful = reachableFrom(matching, invertEdges(states, ({edges, behindLink}) => behindLink ? [behindLink] : edges.map(({state}) => state)));
    return [...this.starts].filter(([, starts]) => !starts.some(state => fruitful.has(state))).map(([rule]) => rule);
  }

  /** The matches, and the packages that lead to them: hoisted, those would resolve another copy. */
  findKeeps(site: Site): Keeps {
    const keeps: Keeps = new Map();
    const queue = new Map(this.entries.get(site));

    /** By key, the states behind each link, which only count here if the link comes to be kept. */
    const behindLinks = new Map<string, Array<[State, Rule]>>();

    const visit = (state: State, rule: Rule): void => {
      if (!queue.has(state))
        queue.set(state, rule);
    };

    for (const [from, rule] of queue) {
      const lender = from.dependent !== site && isSite(from.dependent) ? from.dependent : null;

      for (const {name, node, state} of from.edges.filter(edge => edge.node.site !== site)) {
        const key = getKeepKey(name, node);

        if (state.position.isEnd || state.goal !== null) {
          const known = keeps.get(key);
          const best = known && (known.leadsTo === null || state.goal !== null) ? known : {name, node, rule, leadsTo: state.goal};

          keeps.set(key, {...best, lender: known?.lender ?? lender});
          visit(state, rule);
        }

        if (state.behindLink === null)
          continue;

        // As in Yarn Classic, what matches behind a link that is kept is kept beside it too.
        const waiting = miscUtils.getFactoryWithDefault(behindLinks, key, () => this.getOwnEntries(node.site!));
        waiting.push([state.behindLink, rule]);

        if (keeps.has(key))
          for (const entry of waiting.splice(0))
            visit(...entry);
      }
    }

    return keeps;
  }

  /** Where the patterns of a workspace's own package.json start. */
  private getOwnEntries(site: Site): Array<[State, Rule]> {
    return [...this.entries.get(site) ?? []].filter(([, rule]) => rule.workspace === site.workspace);
  }

  private reach(dependent: Dependent, position: Position, rule: Rule): State {
    return miscUtils.getFactoryWithDefault(miscUtils.getMapWithDefault(this.states, position), dependent, () => {
      const state = {dependent, position, edges: [], behindLink: null, goal: null};
      this.reached.set(state, rule);
      return state;
    });
  }

  private enter(site: Site, position: Position, rule: Rule): State {
    const state = this.reach(site, position, rule);
    const entries = miscUtils.getMapWithDefault(this.entries, site);

    if (!entries.has(state))
      entries.set(state, rule);

    return state;
  }

  private expand({dependent, position, edges}: State, rule: Rule): void {
    for (const [name, node] of getDeclaredDependencies(dependent)) {
      for (const next of position.advance(name)) {
        const state = this.reach(node, next, rule);
        edges.push({name, node, state});

        // Node resolves a linked workspace's dependencies from its real folder, so that is where they are kept.
        if (node.site && node.site !== this.graph.root)
          state.behindLink ??= this.enter(node.site, next, rule);
      }
    }
  }

  private findGoals(): void {
    const getParents = invertEdges(this.reached.keys(), ({edges}) => edges.map(({state}) => state));
    const leading = new Set<State>();

    for (const state of this.reached.keys()) {
      state.goal = state.edges.find(edge => edge.state.position.isEnd)?.name ?? null;
      if (state.goal !== null)
        leading.add(state);
    }

    for (const state of leading) {
      for (const parent of getParents(state)) {
        parent.goal ??= state.goal;
        leading.add(parent);
      }
    }
  }
}
