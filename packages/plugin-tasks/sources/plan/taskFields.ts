/** Applies the fields of a task object to its body, once that has been planned. `path` is the object's in package.json. */
import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {SkeinError} from '@yarn-skein/core/errors';

import {pickCommandFields, type TaskObject} from '../definition';
import {overlay} from '../meta/entry';

import {type PlanContext, locate} from './PlanContext';
import {findLoneCommand, type GroupSettings, type PlanGroup, type PlanNode} from './types';

interface PlannedParts {
  body: PlanNode;
  prerequisites: PlanGroup | undefined;
}

/** Gives a task's own fields, such as `outputs`, to the one command that the task is. */
export function describeLoneCommand(object: TaskObject, path: string, {body, prerequisites}: PlannedParts, context: PlanContext): void {
  const fields = pickCommandFields(object);
  const cacheField = Object.keys(fields).find(field => field !== `persistent`);
  const command = findLoneCommand(body);

  if (command === null && cacheField !== undefined) {
    const fix = `Describe the script in "scriptsMeta" instead.`;
    throw new SkeinError(`${locate(context, `${path}.${cacheField}`)}: this is only for a task that is one command. ${fix}`);
  }

  if (command !== null && prerequisites !== undefined)
    command.prerequisites.push(prerequisites);
  if (command !== null && Object.keys(fields).length > 0)
    command.description = overlay(command.description, fields, {owner: context.workspace, path, isGlob: false});
}

function findInteractive(name: string, path: string, context: PlanContext): PlanNode {
  const steps = context.stepsByName!;
  const node = steps.get(name);

  if (node === undefined) {
    const fix = didYouMean(name, steps.keys()) || ` Write it as it's written in the list.`;
    throw new SkeinError(`${locate(context, path)}: "${name}" isn't one of the task's steps.${fix}`);
  }

  return node;
}

/** @param context The one that the body was planned in, which has collected its steps. */
export function readSettings(object: TaskObject, path: string, body: PlanNode, context: PlanContext): GroupSettings {
  return {
    args: object.args,
    jobs: object.jobs === `unlimited` ? Infinity : object.jobs,
    persistent: object.persistent ? body : undefined,
    keepGoing: object.continue,
    killTimeout: object.killTimeout,
    race: object.race ? body : undefined,
    interactive: object.interactive === undefined ? undefined : findInteractive(object.interactive, `${path}.interactive`, context),
  };
}
