import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {getWorkspace, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {takeShard} from '@yarn-skein/core/selection/filters';
import type {SelectionContext} from '@yarn-skein/core/selection/selectors';
import type {Workspace} from '@yarnpkg/core';

import {type FilteredWorkspaces, filterWorkspaces} from './filters';
import type {InnerCommand} from './InnerCommand';
import type {ForeachOptions} from './options';
import {getSerialOrder, type OrderedWorkspace, type Ordering, orderWorkspaces} from './ordering';

const MAX_LISTED = 10;

function formatNames(workspaces: Array<Workspace>): string {
  const listed = workspaces.slice(0, MAX_LISTED).map(getWorkspaceName).join(`, `);
  return workspaces.length > MAX_LISTED ? `${listed} and ${workspaces.length - MAX_LISTED} more` : listed;
}

function checkMatches(options: ForeachOptions, {stderr}: SelectionContext, filtered: FilteredWorkspaces, scriptName: string | null): void {
  const {workspaces, missing} = filtered;

  if (!options.skipMissing && missing.length > 0) {
    const fix = `Add it there, use --exclude, or drop --no-skip-missing.`;
    throw new SkeinError(`There is no "${scriptName}" script in ${formatNames(missing)}. ${fix}`);
  }

  if (workspaces.length > 0)
    return;

  const known = new Set(missing.flatMap(({manifest}) => [...manifest.scripts.keys()]));
  const problem = missing.length > 0
    ? `No selected workspace has a "${scriptName}" script.${didYouMean(scriptName!, known)}`
    : `No workspace is selected.`;

  if (options.failIfNoMatch)
    throw new SkeinError(problem);
  if (missing.length > 0)
    stderr.write(`Warning: ${problem}\n`);
}

function resumeFrom({project, explain}: SelectionContext, nodes: Array<OrderedWorkspace>, name: string): Array<OrderedWorkspace> {
  const workspace = getWorkspace(project, name, `--resume-from`);

  const order = getSerialOrder(nodes);
  const position = order.findIndex(node => node.workspace === workspace);
  if (position === -1) {
    const fix = `Use the same selection and script as in the run to resume.`;
    throw new SkeinError(`--resume-from: ${name} isn't among the workspaces to run. ${fix}`);
  }

  const done = new Set(order.slice(0, position));
  for (const node of done)
    explain?.(`Excluding ${node.workspace.relativeCwd} because it comes before ${name}`);

  const remaining = nodes.filter(node => !done.has(node));
  for (const node of remaining)
    node.needs = node.needs.filter(other => !done.has(other));

  return remaining;
}

/** Decides where the command runs, and what waits for what. */
export async function planForeach(options: ForeachOptions, context: SelectionContext, command: InnerCommand): Promise<Ordering> {
  const filtered = await filterWorkspaces(context, command);
  checkMatches(options, context, filtered, command.scriptName);

  const {shard} = options.selectors;
  const workspaces = shard === undefined ? filtered.workspaces : takeShard(filtered.workspaces, shard, context.explain);

  const {nodes, cycle} = orderWorkspaces(workspaces, options);
  return {nodes: options.resumeFrom === undefined ? nodes : resumeFrom(context, nodes, options.resumeFrom), cycle};
}
