import type {Workspace} from '@yarnpkg/core';

import {didYouMean} from '../config/didYouMean';
import {listAliases} from '../config/workspaceGlob';
import {getWorkspaceName} from '../config/workspaces';
import {SkeinError} from '../errors';

import type {Explain, SelectionContext} from './selectors';
import {makeMatcher, selectWorkspaces, widenSelection} from './selectWorkspaces';

/** The flag that rules a workspace out. */
export type Objection = `include` | `exclude` | `private`;

/** A shell leaves an empty pattern where a variable isn't set. */
function checkNoEmptyPattern({selectors: {include, exclude, from = []}}: SelectionContext): void {
  for (const [flag, patterns] of Object.entries({'--include': include, '--exclude': exclude, '--from': from}))
    if (patterns.includes(``))
      throw new SkeinError(`${flag} has got an empty pattern. Give it a workspace's name or path, or a glob of them.`);
}

/** A pattern that matches no workspace of the project is most likely misspelt, and would leave work undone without a word. */
function warnOfUnmatchedPatterns({project, selectors, stderr}: SelectionContext): void {
  const flags = [[`--include`, selectors.include], [`--from`, selectors.from ?? []]] as const;

  for (const [flag, patterns] of flags) {
    const unmatched = patterns.filter(pattern => !project.workspaces.some(makeMatcher([pattern])));

    for (const pattern of unmatched) {
      const suggestion = didYouMean(pattern, project.workspaces.flatMap(listAliases));
      stderr.write(`Warning: ${flag} "${pattern}" matches no workspace's name or path.${suggestion}\n`);
    }
  }
}

/** Applies every selector but `--shard`. It gives each workspace that was considered, with what rules it out, if anything. */
export async function judgeWorkspaces(context: SelectionContext): Promise<Map<Workspace, Objection | null>> {
  const {selectors} = context;

  checkNoEmptyPattern(context);
  warnOfUnmatchedPatterns(context);

  const selection = await selectWorkspaces(context);

  const isIncluded = selectors.include.length > 0 ? makeMatcher(selectors.include) : () => true;
  const isExcluded = makeMatcher(selectors.exclude);

  // What `--with-dependencies` and `--with-dependents` add doesn't have to match `--include`, or they could never add anything.
  const kept = selection.filter(workspace => isIncluded(workspace) && !isExcluded(workspace));
  const added = new Set(widenSelection(context, kept));

  const findObjection = (workspace: Workspace): Objection | null => {
    if (!isIncluded(workspace) && !added.has(workspace))
      return `include`;
    if (isExcluded(workspace))
      return `exclude`;

    return selectors.publicOnly && workspace.manifest.private ? `private` : null;
  };

  return new Map([...selection, ...added].map(workspace => [workspace, findObjection(workspace)]));
}

export async function selectAndFilter(context: SelectionContext): Promise<Array<Workspace>> {
  const objections = await judgeWorkspaces(context);
  return [...objections.keys()].filter(workspace => objections.get(workspace) === null);
}

/** Deals the workspaces out in turn. The order doesn't depend on the locale, so all of a CI's machines agree. */
export function takeShard(workspaces: Array<Workspace>, shard: string, explain: Explain): Array<Workspace> {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count)
    throw new SkeinError(`--shard takes a part and a number of parts, from 1/4 to 4/4 for example, but got "${shard}".`);

  const sorted = [...workspaces].sort((a, b) => getWorkspaceName(a) < getWorkspaceName(b) ? -1 : 1);

  return sorted.filter((workspace, position) => {
    const ownIndex = position % count + 1;
    if (ownIndex !== index)
      explain?.(`Excluding ${workspace.relativeCwd} because it's in shard ${ownIndex}/${count}`);

    return ownIndex === index;
  });
}
