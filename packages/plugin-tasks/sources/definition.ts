import {fieldPath, isPlainObject} from '@yarn-skein/core/config/fields';
import {
  expecting, isChoice, isDescription, isEnvironment, isFields, isListOf, isNames, isText, isValid, readNamedEntries, reject,
  rejectValue, validateField,
} from '@yarn-skein/core/config/schema';
import type {CommandMeta} from '@yarn-skein/core/run/plannedSteps';
import type {Workspace} from '@yarnpkg/core';
import type * as t from 'typanion';

// The schema is recursive, so TypeScript can't infer this one type from it.
export type TaskItem = string | Array<TaskItem> | TaskObject;

export type ArgumentsMode = `all` | `last` | `none`;

export interface TaskObject extends CommandMeta {
  description?: string;
  env?: Record<string, string>;
  dependsOn?: Array<string>;
  services?: Array<string>;
  run?: TaskItem;
  serial?: Array<TaskItem>;
  parallel?: Array<TaskItem>;
  args?: ArgumentsMode;
  cwd?: string;
  interactive?: string;
  race?: boolean;
  continue?: boolean;
  jobs?: number | `unlimited`;
  killTimeout?: number;
}

const BODY_FIELDS = [`run`, `serial`, `parallel`];

export const isBoolean = expecting<boolean>(`true or false`, value => typeof value === `boolean`);

const isJobs = expecting<number | `unlimited`>(`a whole number of at least 1, or "unlimited"`, value => {
  return value === `unlimited` || (Number.isInteger(value) && Number(value) >= 1);
});

const isGlobs = isListOf(`an array of globs`, isText);

const CACHE_FIELDS = {outputs: isGlobs, cache: isBoolean, inputs: isGlobs, inputEnv: isNames, clean: isBoolean};

/** What a task that is one command shares with an entry of `scriptsMeta`. */
export const COMMAND_FIELDS = {persistent: isBoolean, ...CACHE_FIELDS};

const isItem: t.StrictValidator<unknown, TaskItem> = isValid((value, state) => {
  if (typeof value === `string`)
    return isText(value, state);
  if (Array.isArray(value))
    return isParallelList(value, state);
  if (!isPlainObject(value))
    return rejectValue(state, `a string, an array or an object`, value);
  if (!isTaskObject(value, state))
    return false;

  const bodies = BODY_FIELDS.filter(field => field in value);
  if (bodies.length > 1)
    return reject(state, `"${bodies[0]}" and "${bodies[1]}" can't be used together. Keep one, and nest the other inside it.`);

  if (value.race && value.continue)
    return reject(state, `"race" ends at the first step that ends, so it can't be used with "continue". Keep one.`);

  const cacheField = Object.keys(CACHE_FIELDS).find(field => field in value);
  if (cacheField !== undefined && typeof value.run !== `string`)
    return reject(state, `"${cacheField}" is only for a task whose "run" is one command. Put it on each of the steps instead.`);

  if (bodies.length === 0 && !(`dependsOn` in value))
    return reject(state, `there is nothing to run. Add "run", "serial", "parallel" or "dependsOn".`);

  return true;
});

const isParallelList = isListOf(`an array of steps`, isValid<TaskItem>((value, state) => {
  if (!Array.isArray(value))
    return isItem(value, state);

  const fix = `To run these in order, write {"serial": ${JSON.stringify(value)}}.`;
  return reject(state, `an array can't stand directly inside an array, since both mean "in parallel". ${fix}`);
}));

const isTaskObject = isFields({
  description: isDescription,
  env: isEnvironment,
  dependsOn: isNames,
  services: isNames,
  run: isItem,
  serial: isListOf(`an array of steps`, isItem),
  parallel: isParallelList,
  args: isChoice([`all`, `last`, `none`]),
  cwd: isText,
  interactive: isText,
  race: isBoolean,
  continue: isBoolean,
  jobs: isJobs,
  killTimeout: expecting<number>(`a number of seconds`, value => typeof value === `number` && value >= 0),
  ...COMMAND_FIELDS,
});

/** The unvalidated entries of a workspace's `tasks` field. */
export function readTaskEntries(workspace: Workspace): Map<string, unknown> {
  return readNamedEntries(workspace, `tasks`);
}

export function getTaskPath(name: string): string {
  return fieldPath(`tasks`, name);
}

export function readTask(workspace: Workspace, name: string): TaskItem {
  return validateField(workspace, getTaskPath(name), workspace.manifest.raw.tasks[name], isItem);
}

export function pickCommandFields(object: TaskObject): CommandMeta {
  return Object.fromEntries(Object.entries(object).filter(([field]) => field in COMMAND_FIELDS));
}

export function getDescription(task: TaskItem): string | null {
  return typeof task === `string` || Array.isArray(task) ? null : task.description || null;
}

/** Every step that is written inside an item. */
export function listStepTexts(item: TaskItem): Array<string> {
  if (typeof item === `string`)
    return [item];

  return Array.isArray(item) ? item.flatMap(listStepTexts) : listStepTexts(item.run ?? item.serial ?? item.parallel ?? []);
}
