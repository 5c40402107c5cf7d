/** Reads the items of a list that start with `!`, which take names out of the globs beside them. */
import {SkeinError} from '@yarn-skein/core/errors';

import {listStepTexts, type TaskItem} from '../definition';

import {checkExclusion} from './names';
import {type PlanContext, locate} from './PlanContext';
import type {Selection} from './targets';

export function isExclusion(item: TaskItem): item is string {
  return typeof item === `string` && /^!\S+$/.test(item);
}

/** The patterns, without their `!`. It throws for one that can exclude nothing. */
export function readExclusions(
  items: Array<TaskItem>,
  getPath: (index: number) => string,
  context: PlanContext,
  selection: Selection | null,
): Array<string> {
  if (items.length > 0 && items.every(isExclusion))
    throw new SkeinError(`${locate(context, getPath(0))}: "${items[0]}" has nothing to exclude from. Put a glob such as "**" beside it.`);

  return items.flatMap((item, index) => {
    if (!isExclusion(item))
      return [];

    const reachesOthers = context.isLenient || (context.source === null && selection !== null);
    const isLocal = !reachesOthers && !listStepTexts(items).some(text => text.includes(`#`));
    const workspaces = isLocal ? [context.workspace] : context.workspace.project.workspaces;

    checkExclusion(workspaces, item.slice(1), locate(context, getPath(index)));
    return [item.slice(1)];
  });
}
