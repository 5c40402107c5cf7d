import {type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {gitUtils} from '@yarnpkg/plugin-git';
import micromatch from 'micromatch';

import {getWorkspaceDependencies, getWorkspaceName} from '../config/workspaces';
import {SkeinError} from '../errors';
import {type Edges, invertEdges, reachableFrom} from '../graph/traverse';

import {findEditedWorkspaces} from './affected';
import {findRelockedWorkspaces} from './lockfileChanges';
import type {SelectionContext, Selectors} from './selectors';

export function makeMatcher(patterns: Array<string>): (workspace: Workspace) => boolean {
  const matchers = patterns.map(pattern => micromatch.matcher(pattern));
  return workspace => matchers.some(match => match(getWorkspaceName(workspace)) || match(workspace.relativeCwd));
}

function getDependentsOf(project: Project): Edges<Workspace> {
  return invertEdges(project.workspaces, getWorkspaceDependencies);
}

/** What the roots lead to, depth first, which is the order that stock Yarn lists it in. */
function listDescendants(roots: Array<Workspace>, edges: Edges<Workspace>): Array<Workspace> {
  const found = new Set<Workspace>();
  const stack = roots.flatMap(root => [...edges(root)]).reverse();

  for (let workspace = stack.pop(); workspace; workspace = stack.pop()) {
    if (!found.has(workspace))
      stack.push(...[...edges(workspace)].reverse());

    found.add(workspace);
  }

  return [...found];
}

async function findChanged(project: Project, ref: string | true): Promise<Array<Workspace>> {
  const edited = await gitUtils.fetchChangedWorkspaces({ref, project});

  const root = (await gitUtils.fetchRoot(project.cwd))!;
  const base = await gitUtils.fetchBase(root, {baseRefs: ref === true ? project.configuration.get(`changesetBaseRefs`) : [ref]});

  return [...new Set([...edited, ...await findRelockedWorkspaces(project, base.hash)])];
}

/** With no selector, `-W` is meant. */
function usesWorktree({all, recursive, since, affected, worktree}: Selectors): boolean {
  return worktree ?? (all === undefined && recursive === undefined && since === undefined && !affected);
}

function checkCombination({all, recursive, worktree, from, since, affected}: Selectors): void {
  const [rival] = Object.entries({'--recursive': recursive, '--worktree': worktree, '--from': from, '--since': since}).find(([, value]) => value) ?? [];

  if (rival !== undefined && (all || affected))
    throw new SkeinError(`${affected ? `--affected` : `--all`} and ${rival} both say where to start. Use one, and narrow it with --include.`);
  if (affected === ``)
    throw new SkeinError(`--affected= needs a git ref after the "=". Leave the "=" out for the main branch.`);
}

async function findRoots(context: SelectionContext): Promise<[explanation: string, Array<Workspace>] | null> {
  const {project, cwdWorkspace, selectors, stderr} = context;

  if (selectors.affected)
    return [`--affected is set; selecting the changed workspaces`, await findEditedWorkspaces(project, selectors.affected, stderr)];
  if (selectors.since)
    return [`--since is set; selecting the changed workspaces as root for workspace selection`, await findChanged(project, selectors.since)];
  if (selectors.from)
    return [`--from is set; selecting the specified workspaces`, project.workspaces.filter(makeMatcher(selectors.from))];
  if (usesWorktree(selectors) || selectors.recursive)
    return [`--${selectors.worktree || !selectors.recursive ? `worktree` : `recursive`} is set; selecting the current workspace`, [cwdWorkspace!]];

  return selectors.all ? [`--all is set; selecting all workspaces`, project.workspaces] : null;
}

function findRelatives({project, selectors}: SelectionContext, roots: Array<Workspace>): [explanation: string, Array<Workspace>] | null {
  if (selectors.affected)
    return [`--affected is set; recursively selecting all dependent workspaces`, listDescendants(roots, getDependentsOf(project))];
  if (selectors.recursive && selectors.since)
    return [`--recursive --since is set; recursively selecting all dependent workspaces`, listDescendants(roots, getDependentsOf(project))];
  if (selectors.recursive)
    return [`--recursive is set; recursively selecting all transitive dependencies`, listDescendants(roots, getWorkspaceDependencies)];
  if (usesWorktree(selectors))
    return [`--worktree is set; recursively selecting all nested workspaces`, [...new Set(roots.flatMap(root => [...root.getRecursiveWorkspaceChildren()]))]];

  return null;
}

function explainList({project, explain}: SelectionContext, workspaces: Array<Workspace>): void {
  for (const workspace of explain === null ? [] : workspaces)
    explain?.(`\n- ${workspace.relativeCwd}\n  ${structUtils.prettyLocator(project.configuration, workspace.anchoredLocator)}`);
}

/** Applies `-A`, `-R`, `-W`, `--from`, `--since` and `--affected`. */
export async function selectWorkspaces(context: SelectionContext): Promise<Array<Workspace>> {
  const {selectors, explain} = context;

  checkCombination(selectors);

  const [rootsExplanation, roots] = await findRoots(context) ?? [null, []];
  if (rootsExplanation !== null)
    explain?.(`Option ${rootsExplanation}`);

  if (!selectors.all && roots.length > 0) {
    explainList(context, roots);
    explain?.(``);
  }

  const [relativesExplanation, relatives] = findRelatives(context, roots) ?? [null, []];
  if (relativesExplanation !== null)
    explain?.(`Option ${relativesExplanation}`);

  explainList(context, relatives);
  return [...new Set([...roots, ...relatives])];
}

/** What `--with-dependents` and `--with-dependencies` add. The dependents come first, so that their needs are added too. */
export function widenSelection(context: SelectionContext, seeds: Array<Workspace>): Array<Workspace> {
  const {project, selectors, explain} = context;

  let widened = new Set(seeds);

  const add = (flag: string, edges: Edges<Workspace>): void => {
    const known = widened.size;
    widened = reachableFrom(widened, edges);

    explain?.(`Option --with-${flag} is set; recursively adding the ${flag} of the selection`);
    explainList(context, [...widened].slice(known));
  };

  if (selectors.withDependents)
    add(`dependents`, getDependentsOf(project));
  if (selectors.withDependencies)
    add(`dependencies`, getWorkspaceDependencies);

  return [...widened].slice(seeds.length);
}
