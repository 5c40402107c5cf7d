import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {type DependencyField, getWorkspace, getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import {takeShard} from '@yarn-skein/core/selection/filters';
import type {SelectionContext} from '@yarn-skein/core/selection/selectors';

import type {ForeachCommand} from './commands/foreach';
import {type Filtered, filterWorkspaces} from './filters';
import type {InnerCommand} from './InnerCommand';
import {getSerialOrder, type OrderedWorkspace, type Ordering, orderWorkspaces} from './ordering';

const MAX_LISTED = 10;

function checkMatches(options: ForeachCommand, {workspaces, missing}: Filtered, scriptName: string | null): void {
  if (!options.skipMissing && missing.length > 0) {
    const names = missing.slice(0, MAX_LISTED).map(getWorkspaceName).join(`, `) + (missing.length > MAX_LISTED ? ` and ${missing.length - MAX_LISTED} more` : ``);
    throw new SkeinError(`There is no "${scriptName}" script in ${names}. Add it there, use --exclude, or drop --no-skip-missing.`);
  }

  if (workspaces.length > 0)
    return;

  const known = new Set(missing.flatMap(({manifest}) => [...manifest.scripts.keys()]));
  const problem = missing.length > 0 ? `No selected workspace has a "${scriptName}" script.${didYouMean(scriptName!, known)}` : `No workspace is selected.`;

  if (options.failIfNoMatch)
    throw new SkeinError(problem);
  if (missing.length > 0)
    options.context.stderr.write(`Warning: ${problem}\n`);
}

function resumeFrom({project, explain}: SelectionContext, nodes: Array<OrderedWorkspace>, name: string): Array<OrderedWorkspace> {
  const workspace = getWorkspace(project, name, `--resume-from`);

  const order = getSerialOrder(nodes);
  const position = order.findIndex(node => node.workspace === workspace);
  if (position === -1)
    throw new SkeinError(`--resume-from: ${name} isn't among the workspaces to run. Use the same selection and script as in the run to resume.`);

  const done = new Set(order.slice(0, position));
  for (const node of done)
    explain?.(`Excluding ${node.workspace.relativeCwd} because it comes before ${name}`);

  return nodes.filter(node => !done.has(node)).map(node => Object.assign(node, {needs: node.needs.filter(other => !done.has(other))}));
}

/** Decides where the command runs, and what waits for what. */
export async function planForeach(options: ForeachCommand, context: SelectionContext, command: InnerCommand): Promise<Ordering> {
  const filtered = await filterWorkspaces(context, command);
  checkMatches(options, filtered, command.scriptName);

  const workspaces = options.shard === undefined ? filtered.workspaces : takeShard(filtered.workspaces, options.shard, context.explain);
  const fields: Array<DependencyField> = options.topologicalDev ? [`dependencies`, `devDependencies`] : options.topological ? [`dependencies`] : [];

  const {nodes, cycle} = orderWorkspaces(workspaces, {fields, reverse: options.reverse});
  return {nodes: options.resumeFrom === undefined ? nodes : resumeFrom(context, nodes, options.resumeFrom), cycle};
}
