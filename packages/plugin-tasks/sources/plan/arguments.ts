import {locateField} from '@yarn-skein/core/config/fields';
import {reachableFrom, sortTopologically} from '@yarn-skein/core/graph/traverse';

import {getTaskPath} from '../definition';

import {getChildren, isGroup, isPrerequisite, type TaskPlan, type PlanCommand, type PlanGroup, type PlanNode} from './types';

function getMode(node: PlanNode): string | undefined {
  return isGroup(node) ? node.settings?.args : undefined;
}

/** The children that a node hands its arguments to. */
function getHeirs(node: PlanNode): Array<PlanNode> {
  return getChildren(node).filter(child => !isPrerequisite(child) && getMode(child) !== `none`);
}

/** The nodes that arguments given to this one reach. */
export function findRecipients(node: PlanNode): Set<PlanNode> {
  return reachableFrom([node], getHeirs);
}

/** Whether a task spreads its arguments over several steps, without any `args` that says so. */
function spreadsUnasked(task: PlanGroup): boolean {
  const reached = reachableFrom<PlanNode>([task], node => getMode(node) === undefined ? getHeirs(node) : []);
  return [...reached].filter(node => node.kind === `command` || getMode(node) !== undefined).length > 1;
}

/** `yarn check src` would give `src` to `rm -rf dist` too. That is the default, so the user is told before it happens. */
export function listArgumentWarnings(
  {root, withWrittenArguments}: TaskPlan,
  hasArguments: boolean,
  getLabel = (command: PlanCommand): string => command.label,
): Array<string> {
  const culprits = new Set<PlanGroup>();
  const givenArguments = hasArguments ? [root, ...withWrittenArguments] : withWrittenArguments;

  // The walk stops at the outermost task that spreads them, so that it's the only one to be named.
  reachableFrom<PlanNode>(givenArguments, node => {
    if (isGroup(node) && node.task !== undefined && spreadsUnasked(node)) {
      culprits.add(node);
      return [];
    }

    return getMode(node) === `all` ? [] : getHeirs(node);
  });

  return [...culprits].map(node => {
    const {workspace, name, label} = node.task!;
    const steps = sortTopologically<PlanNode>([node], getHeirs).order.filter(recipient => recipient.kind === `command`).map(getLabel);

    return `Warning: the arguments of "${label}" go to each of its steps: ${steps.join(`, `)}. `
      + `To choose, set "args" to "last", "none" or "all" in ${locateField(workspace, getTaskPath(name))}.`;
  });
}
