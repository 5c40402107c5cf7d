import {type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {gitUtils} from '@yarnpkg/plugin-git';
import micromatch from 'micromatch';

import {getWorkspaceDependencies, getWorkspaceName} from '../config/workspaces';
import {SkeinError} from '../errors';
import {type Edges, invertEdges, reachableFrom} from '../graph/traverse';

import {findEditedWorkspaces} from './affected';
import {findRelockedWorkspaces} from './lockfileChanges';
import type {SelectionContext, Selectors} from './selectors';

/** The workspaces that one flag selects, and the line of `--dry-run` that says so. */
interface Contribution {
  explanation: string;
  workspaces: Array<Workspace>;
}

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
  const baseRefs = ref === true ? project.configuration.get(`changesetBaseRefs`) : [ref];
  const base = await gitUtils.fetchBase(root, {baseRefs});

  const relocked = await findRelockedWorkspaces(project, base.hash);
  return [...new Set([...edited, ...relocked])];
}

/** With no selector, `-W` is meant. */
function usesWorktree({all, recursive, since, affected, worktree}: Selectors): boolean {
  return worktree ?? (all === undefined && recursive === undefined && since === undefined && !affected);
}

function checkCombination({all, recursive, worktree, from, since, affected}: Selectors): void {
  const startingFlags = {'--recursive': recursive, '--worktree': worktree, '--from': from, '--since': since};
  const rival = Object.entries(startingFlags).find(([, value]) => value)?.[0];

  if (rival !== undefined && (all || affected)) {
    const flag = affected ? `--affected` : `--all`;
    throw new SkeinError(`${flag} and ${rival} both say where to start. Use one, and narrow it with --include.`);
  }

  if (affected === ``)
    throw new SkeinError(`--affected= needs a git ref after the "=". Leave the "=" out for the main branch.`);
}

/** The workspaces that the selection starts from. */
async function findRoots({project, cwdWorkspace, selectors, stderr}: SelectionContext): Promise<Contribution | null> {
  if (selectors.affected) {
    const workspaces = await findEditedWorkspaces(project, selectors.affected, stderr);
    return {explanation: `--affected is set; selecting the changed workspaces`, workspaces};
  }

  if (selectors.since) {
    const workspaces = await findChanged(project, selectors.since);
    return {explanation: `--since is set; selecting the changed workspaces as root for workspace selection`, workspaces};
  }

  if (selectors.from) {
    const workspaces = project.workspaces.filter(makeMatcher(selectors.from));
    return {explanation: `--from is set; selecting the specified workspaces`, workspaces};
  }

  if (usesWorktree(selectors) || selectors.recursive) {
    const flag = selectors.worktree || !selectors.recursive ? `--worktree` : `--recursive`;
    return {explanation: `${flag} is set; selecting the current workspace`, workspaces: [cwdWorkspace!]};
  }

  if (selectors.all)
    return {explanation: `--all is set; selecting all workspaces`, workspaces: project.workspaces};

  // `--since=$BASE` with the variable unset would select nothing, and pass.
  if (selectors.since === ``)
    throw new SkeinError(`--since= needs a git ref after the "=". Leave the "=" out for the main branch.`);

  return null;
}

/** The workspaces that the flags add to the roots. */
function findRelatives({project, selectors}: SelectionContext, roots: Array<Workspace>): Contribution | null {
  if (selectors.affected || (selectors.recursive && selectors.since)) {
    const flags = selectors.affected ? `--affected` : `--recursive --since`;
    const workspaces = listDescendants(roots, getDependentsOf(project));

    return {explanation: `${flags} is set; recursively selecting all dependent workspaces`, workspaces};
  }

  if (selectors.recursive) {
    const workspaces = listDescendants(roots, getWorkspaceDependencies);
    return {explanation: `--recursive is set; recursively selecting all transitive dependencies`, workspaces};
  }

  if (usesWorktree(selectors)) {
    const nested = new Set(roots.flatMap(root => [...root.getRecursiveWorkspaceChildren()]));
    return {explanation: `--worktree is set; recursively selecting all nested workspaces`, workspaces: [...nested]};
  }

  return null;
}

function explainList({project, explain}: SelectionContext, workspaces: Array<Workspace>): void {
  if (explain === null)
    return;

  for (const workspace of workspaces)
    explain(`\n- ${workspace.relativeCwd}\n  ${structUtils.prettyLocator(project.configuration, workspace.anchoredLocator)}`);
}

/** Applies `-A`, `-R`, `-W`, `--from`, `--since` and `--affected`. */
export async function selectWorkspaces(context: SelectionContext): Promise<Array<Workspace>> {
  const {selectors, explain} = context;

  checkCombination(selectors);

  const roots = await findRoots(context);
  if (roots !== null)
    explain?.(`Option ${roots.explanation}`);

  const selected = roots?.workspaces ?? [];
  if (!selectors.all && selected.length > 0) {
    explainList(context, selected);
    explain?.(``);
  }

  const relatives = findRelatives(context, selected);
  if (relatives !== null) {
    explain?.(`Option ${relatives.explanation}`);
    explainList(context, relatives.workspaces);
  }

  return [...new Set([...selected, ...relatives?.workspaces ?? []])];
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
