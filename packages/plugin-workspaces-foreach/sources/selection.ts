import {getWorkspaceDependencies, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {type Edges, invertEdges, reachableFrom} from '@yarn-skein/core/graph/traverse';
import {type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {gitUtils} from '@yarnpkg/plugin-git';
import micromatch from 'micromatch';

import type {ForeachCommand} from './commands/foreach';
import {findRelockedWorkspaces} from './lockfileChanges';

/** Prints a line of `--dry-run`. The lines that stock Yarn has too are kept word for word, as scripts parse them. */
export type Explain = (line: string) => void;

export interface SelectionContext {
  project: Project;
  cwdWorkspace: Workspace | null;
  options: ForeachCommand;
  explain: Explain;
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
  const base = await gitUtils.fetchBase(root, {baseRefs: ref === true ? project.configuration.get(`changesetBaseRefs`) : [ref]});

  return [...new Set([...edited, ...await findRelockedWorkspaces(project, base.hash)])];
}

/** With no selector, `-W` is meant. */
function usesWorktree({all, recursive, since, worktree}: ForeachCommand): boolean {
  return worktree ?? (all === undefined && recursive === undefined && since === undefined);
}

async function findRoots({project, cwdWorkspace, options}: SelectionContext): Promise<[explanation: string, Array<Workspace>] | null> {
  if (options.since)
    return [`--since is set; selecting the changed workspaces as root for workspace selection`, await findChanged(project, options.since)];
  if (options.from)
    return [`--from is set; selecting the specified workspaces`, project.workspaces.filter(makeMatcher(options.from))];
  if (usesWorktree(options) || options.recursive)
    return [`--${options.worktree || !options.recursive ? `worktree` : `recursive`} is set; selecting the current workspace`, [cwdWorkspace!]];

  return options.all ? [`--all is set; selecting all workspaces`, project.workspaces] : null;
}

function findRelatives({project, options}: SelectionContext, roots: Array<Workspace>): [explanation: string, Array<Workspace>] | null {
  if (options.recursive && options.since)
    return [`--recursive --since is set; recursively selecting all dependent workspaces`, listDescendants(roots, getDependentsOf(project))];
  if (options.recursive)
    return [`--recursive is set; recursively selecting all transitive dependencies`, listDescendants(roots, getWorkspaceDependencies)];
  if (usesWorktree(options))
    return [`--worktree is set; recursively selecting all nested workspaces`, [...new Set(roots.flatMap(root => [...root.getRecursiveWorkspaceChildren()]))]];

  return null;
}

function explainList({project, options, explain}: SelectionContext, workspaces: Array<Workspace>): void {
  for (const workspace of options.dryRun ? workspaces : [])
    explain(`\n- ${workspace.relativeCwd}\n  ${structUtils.prettyLocator(project.configuration, workspace.anchoredLocator)}`);
}

/** Applies `-A`, `-R`, `-W`, `--from` and `--since`. */
export async function selectWorkspaces(context: SelectionContext): Promise<Array<Workspace>> {
  const {options, explain} = context;

  const [rootsExplanation, roots] = await findRoots(context) ?? [null, []];
  if (rootsExplanation !== null)
    explain(`Option ${rootsExplanation}`);

  if (!options.all && roots.length > 0) {
    explainList(context, roots);
    explain(``);
  }

  const [relativesExplanation, relatives] = findRelatives(context, roots) ?? [null, []];
  if (relativesExplanation !== null)
    explain(`Option ${relativesExplanation}`);

  explainList(context, relatives);
  return [...new Set([...roots, ...relatives])];
}

/** What `--with-dependents` and `--with-dependencies` add. The dependents come first, so that their needs are added too. */
export function widenSelection(context: SelectionContext, seeds: Array<Workspace>): Array<Workspace> {
  const {project, options, explain} = context;

  let widened = new Set(seeds);

  const add = (flag: string, edges: Edges<Workspace>): void => {
    const known = widened.size;
    widened = reachableFrom(widened, edges);

    explain(`Option --with-${flag} is set; recursively adding the ${flag} of the selection`);
    explainList(context, [...widened].slice(known));
  };

  if (options.withDependents)
    add(`dependents`, getDependentsOf(project));
  if (options.withDependencies)
    add(`dependencies`, getWorkspaceDependencies);

  return [...widened].slice(seeds.length);
}
