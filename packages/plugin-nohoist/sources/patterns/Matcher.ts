import {invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import {miscUtils} from '@yarnpkg/core';

import {type Dependent, getDeclaredDependencies, type Graph, isSite, type PackageNode, type Site} from '../layout/graph';

import type {Position} from './glob';
import type {NohoistRule} from './rules';

/** A package at a place in a pattern. However many chains lead to it, it is visited once. */
interface MatchState {
  dependent: Dependent;
  position: Position;
  edges: Array<MatchEdge>;
  /** For a link to a workspace, the state of that workspace. */
  behindLink: MatchState | null;
  /** The name of a match that it leads to without leaving the workspace. */
  goal: string | null;
}

interface MatchEdge {
  name: string;
  node: PackageNode;
  state: MatchState;
}

export interface Keep {
  name: string;
  node: PackageNode;
  rule: NohoistRule;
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
function* findStarts(graph: Graph, {workspace, start}: NohoistRule): Iterable<[Site, Array<Position>]> {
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
  private readonly states = new Map<Position, Map<Dependent, MatchState>>();

  /** Every state, with the first rule that reached it. */
  private readonly reached = new Map<MatchState, NohoistRule>();

  /** The states in which each site is entered: at the start of a chain, or through a link. */
  private readonly entries = new Map<Site, Map<MatchState, NohoistRule>>();

  private readonly starts = new Map<NohoistRule, Array<MatchState>>();

  constructor(private readonly graph: Graph, rules: Array<NohoistRule>) {
    for (const rule of rules) {
      const starts = [...findStarts(graph, rule)];
      this.starts.set(rule, starts.flatMap(([site, positions]) => positions.map(position => this.enter(site, position, rule))));
    }

    for (const [state, rule] of this.reached)
      this.expand(state, rule);

    this.findGoals();
  }

  /** The rules that match nothing. A package that is only installed on other platforms counts as a match. */
  findUnmatched(): Array<NohoistRule> {
    const states = [...this.reached.keys()];

    const matching = states.filter(({goal, dependent, position}) => {
      return goal !== null || dependent.skipped.some(name => position.advance(name).some(({isEnd}) => isEnd));
    });

    const getParents = invertEdges(states, ({edges, behindLink}) => behindLink ? [behindLink] : edges.map(({state}) => state));
    const leadingToMatch = reachableFrom(matching, getParents);

    const unmatched = [...this.starts].filter(([, starts]) => !starts.some(state => leadingToMatch.has(state)));
    return unmatched.map(([rule]) => rule);
  }

  /** What a site must keep: the matches, and the packages that lead to them, which would load another copy if they were hoisted. */
  findKeeps(site: Site): Keeps {
    const keeps: Keeps = new Map();
    const queue = new Map(this.entries.get(site));

    /** By key, the states behind each link, which only count here if the link comes to be kept. */
    const behindLinks = new Map<string, Array<[MatchState, NohoistRule]>>();

    const visit = (state: MatchState, rule: NohoistRule): void => {
      if (!queue.has(state))
        queue.set(state, rule);
    };

    for (const [from, rule] of queue) {
      const lender = from.dependent !== site && isSite(from.dependent) ? from.dependent : null;

      for (const {name, node, state} of from.edges.filter(edge => edge.node.site !== site)) {
        const key = getKeepKey(name, node);

        if (state.position.isEnd || state.goal !== null) {
          // The first reason to keep a package stands, except that being a match beats leading to one.
          const known = keeps.get(key);
          const isBetter = known === undefined || (known.leadsTo !== null && state.goal === null);
          const best = isBetter ? {name, node, rule, leadsTo: state.goal} : known;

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
  private getOwnEntries(site: Site): Array<[MatchState, NohoistRule]> {
    return [...this.entries.get(site) ?? []].filter(([, rule]) => rule.workspace === site.workspace);
  }

  private reach(dependent: Dependent, position: Position, rule: NohoistRule): MatchState {
    return miscUtils.getFactoryWithDefault(miscUtils.getMapWithDefault(this.states, position), dependent, () => {
      const state = {dependent, position, edges: [], behindLink: null, goal: null};
      this.reached.set(state, rule);
      return state;
    });
  }

  private enter(site: Site, position: Position, rule: NohoistRule): MatchState {
    const state = this.reach(site, position, rule);
    const entries = miscUtils.getMapWithDefault(this.entries, site);

    if (!entries.has(state))
      entries.set(state, rule);

    return state;
  }

  private expand({dependent, position, edges}: MatchState, rule: NohoistRule): void {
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
    const leading = new Set<MatchState>();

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
