import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {miscUtils, type Project} from '@yarnpkg/core';
import {PortablePath, ppath} from '@yarnpkg/fslib';
import {type buildNodeModulesTree, NodeModulesHoistingLimits, type NodeModulesTreeOptions} from '@yarnpkg/nm';

import {explainUnmatched} from '../patterns/explainUnmatched';
import {type Keeps, Matcher} from '../patterns/Matcher';
import {describeRule, readRules} from '../patterns/rules';
import type {NohoistRecord} from '../record';
import {isNohoistAll} from '../request';

import {describeCycles} from './describeCycles';
import {describeSplit} from './describeSplit';
import {findPromotions} from './findPromotions';
import {buildGraph, type Graph, lendDependency, type Site} from './graph';
import {type LayoutPlan, NohoistLayout} from './NohoistLayout';
import {listCopies} from './listCopies';
import {
  getSource, type LinkedPackages, listLinkedPackages, type PnpApi, readStockTree, registerLinks, writeTree,
} from './nodeModulesTree';
import {SharedPeers} from './SharedPeers';

type BuildStockTree = typeof buildNodeModulesTree;

type BuiltTree = ReturnType<BuildStockTree> & {record?: NohoistRecord, linkedPackages?: LinkedPackages};

/** By the workspace's folder, from the project's root. */
type Limits = Map<PortablePath, NodeModulesHoistingLimits>;

const {NONE, WORKSPACES, DEPENDENCIES} = NodeModulesHoistingLimits;

function getLimits({hoistingLimitsByCwd}: NodeModulesTreeOptions, nohoistAll: boolean): Limits {
  const limits = [...hoistingLimitsByCwd ?? []];
  return new Map(limits.map(([cwd, limit]) => [cwd, nohoistAll && limit === NONE ? WORKSPACES : limit]));
}

/**
 * A site may keep a dependency of a workspace that it links to. Only what something depends on is laid out, so that
 * package and its peers are added to the site's dependencies.
 */
function borrowDependencies(site: Site, keeps: Keeps): void {
  for (const {name, lender} of keeps.values()) {
    if (lender === null)
      continue;

    for (const needed of reachableFrom([name], current => lender.dependencies.get(current)?.peers ?? [])) {
      const node = lender.dependencies.get(needed);
      if (node && node.site !== site)
        lendDependency(site, needed, node);
    }
  }
}

function makePlan(graph: Graph, stock: LayoutPlan[`stock`], keeps: Map<Site, Keeps>, limits: Limits): LayoutPlan {
  const getLimit = ({cwd}: Site): NodeModulesHoistingLimits => {
    return limits.get(ppath.relative(graph.root.cwd, cwd) || PortablePath.dot) ?? NONE;
  };

  const sites = [...graph.sites.values()];
  const limited = sites.filter(site => getLimit(site) === DEPENDENCIES || (getLimit(site) === WORKSPACES && site !== graph.root));

  // A limit also holds for the sites inside its folder. Outer folders sort first, so the innermost limit wins.
  const borders: LayoutPlan[`borders`] = new Map();

  for (const border of miscUtils.sortMap(limited, ({cwd}) => cwd))
    for (const site of sites)
      if (site === border || (border !== graph.root && site.cwd.startsWith(`${border.cwd}/`)))
        borders.set(site, border.cwd);

  return {
    graph,
    stock,
    keeps,
    borders,
    sealed: new Set(sites.filter(site => getLimit(site) === DEPENDENCIES)),
    promotions: new Map(),
    peerLinks: new Map(),
    rootLinks: new Map(),
  };
}

/** Promotions and links can only be found in a finished layout. Each that is found goes into the plan, which is then laid out again. */
function layOut(plan: LayoutPlan): NohoistLayout {
  let layout = new NohoistLayout(plan);

  plan.promotions = findPromotions(plan, layout);
  if (plan.promotions.size > 0)
    layout = new NohoistLayout(plan);

  Object.assign(plan, new SharedPeers(plan, layout).findLinks());
  return plan.peerLinks.size + plan.rootLinks.size > 0 ? new NohoistLayout(plan) : layout;
}

/** Lets Yarn hoist as it always does, then moves what the patterns match back into the workspaces. */
export function buildTree(project: Project, pnp: PnpApi, options: NodeModulesTreeOptions, buildStockTree: BuildStockTree): BuiltTree {
  const nohoistAll = isNohoistAll(project);
  const limits = getLimits(options, nohoistAll);

  const stockResult = buildStockTree(pnp, {...options, hoistingLimitsByCwd: limits});
  if (stockResult.tree === null)
    return stockResult;

  const graph = buildGraph(project, pkg => getSource(pnp, pkg));
  const rules = readRules(project);

  const matcher = new Matcher(graph, rules);
  const unmatched = explainUnmatched(graph, matcher.findUnmatched());
  const keeps = new Map([...graph.sites.values()].map(site => [site, matcher.findKeeps(site)]));

  for (const [site, siteKeeps] of keeps)
    borrowDependencies(site, siteKeeps);

  const plan = makePlan(graph, readStockTree(graph, stockResult.tree), keeps, limits);
  const layout = layOut(plan);

  const splitApps = new SharedPeers(plan, layout).findSplits().flatMap(split => describeSplit(split, graph.root));
  const splits = [...splitApps, ...describeCycles(layout, graph.root)];

  registerLinks(pnp);

  return {
    ...stockResult,
    tree: writeTree(graph, layout, stockResult.tree),
    record: {rules: rules.map(describeRule), copies: listCopies(layout, graph.root, keeps, nohoistAll), unmatched, splits},
    linkedPackages: listLinkedPackages(graph, layout),
  };
}
