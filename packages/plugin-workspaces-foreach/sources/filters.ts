import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {isRunningAbove} from '@yarn-skein/core/scripts/callers';
import type {Workspace} from '@yarnpkg/core';

import type {InnerCommand} from './InnerCommand';
import {type Explain, makeMatcher, type SelectionContext, widenSelection} from './selection';
import {getStockBehavior} from './stockBehavior';

export interface Filtered {
  workspaces: Array<Workspace>;
  /** Those that would have been kept if they had the script. */
  missing: Array<Workspace>;
}

/** A pattern that matches no workspace of the project is most likely misspelt, and would leave work undone without a word. */
export function warnOfUnmatchedPatterns({project, options}: SelectionContext): void {
  const flags = [[`--include`, options.include], [`--from`, options.from ?? []]] as const;

  for (const [flag, patterns] of flags) {
    for (const pattern of patterns.filter(pattern => !project.workspaces.some(makeMatcher([pattern])))) {
      const candidates = project.workspaces.flatMap(workspace => [getWorkspaceName(workspace), workspace.relativeCwd]);
      options.context.stderr.write(`Warning: ${flag} "${pattern}" matches no workspace's name or path.${didYouMean(pattern, candidates)}\n`);
    }
  }
}

/** Drops the workspaces that the flags rule out, or in which there is nothing to run. */
export async function filterWorkspaces(context: SelectionContext, selection: Array<Workspace>, command: InnerCommand): Promise<Filtered> {
  const {project, cwdWorkspace, options, explain} = context;
  const {scriptName} = command;

  const isIncluded = options.include.length > 0 ? makeMatcher(options.include) : () => true;
  const isExcluded = makeMatcher(options.exclude);

  // What the selection needs doesn't have to match `--include`, or the two flags would cancel out.
  const added = new Set(widenSelection(context, selection.filter(workspace => isIncluded(workspace) && !isExcluded(workspace))));

  const findObjection = (workspace: Workspace): string | null => {
    if (!isIncluded(workspace) && !added.has(workspace))
      return `it doesn't match the --include filter`;
    if (isExcluded(workspace))
      return `it matches the ${getStockBehavior().namesExcludeFlag ? `--exclude` : `--include`} filter`;

    return options.publicOnly && workspace.manifest.private ? `it's a private workspace and --no-private was set` : null;
  };

  const filtered: Filtered = {workspaces: [], missing: []};

  for (const workspace of new Set([...selection, ...added])) {
    const objection = findObjection(workspace);

    if (!await command.existsIn(workspace)) {
      explain(`Excluding ${workspace.relativeCwd} because it doesn't have a "${scriptName}" script`);
      filtered.missing.push(...objection === null ? [workspace] : []);
    } else if (workspace === cwdWorkspace && scriptName === project.configuration.env.npm_lifecycle_event) {
      // `"lint": "yarn workspaces foreach -A run lint"` would call itself forever.
    } else if (objection !== null) {
      explain(`Excluding ${workspace.relativeCwd} because ${objection}`);
    } else if (scriptName !== null && isRunningAbove(command.findOwner(workspace), scriptName)) {
      explain(`Excluding ${workspace.relativeCwd} because its "${scriptName}" script is what has started this command`);
    } else {
      filtered.workspaces.push(workspace);
    }
  }

  return filtered;
}

/** Deals the workspaces out in turn. The order doesn't depend on the locale, so all of a CI's machines agree. */
export function takeShard(workspaces: Array<Workspace>, shard: string, explain: Explain): Array<Workspace> {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count)
    throw new SkeinError(`--shard takes a part and a number of parts, from 1/4 to 4/4 for example, but got "${shard}".`);

  return [...workspaces].sort((a, b) => getWorkspaceName(a) < getWorkspaceName(b) ? -1 : 1).filter((workspace, position) => {
    if (position % count !== index - 1)
      explain(`Excluding ${workspace.relativeCwd} because it's in shard ${position % count + 1}/${count}`);

    return position % count === index - 1;
  });
}
