import {fieldPath, isPlainObject} from '@yarn-skein/core/config/fields';
import {expecting, isDescription, isFields, isListOf, isNames, validateIn} from '@yarn-skein/core/config/schema';
import {SkeinError} from '@yarn-skein/core/errors';
import {readEditableText} from '@yarn-skein/core/files/readEditableText';
import type {Workspace} from '@yarnpkg/core';
import {type Filename, ppath, xfs} from '@yarnpkg/fslib';
import json5 from 'json5';
import type * as t from 'typanion';

import {isBoolean} from '../definition';

const FILE_NAMES = [`turbo.json`, `turbo.jsonc`] as Array<Filename>;

const isInputs = isListOf(`an array of globs`, expecting<string | object>(`a glob`, value => {
  return (typeof value === `string` && value.trim() !== ``) || isPlainObject(value);
}));

const TASK_FIELDS = {
  description: isDescription,
  dependsOn: isNames,
  outputs: isNames,
  inputs: isInputs,
  dotEnv: isNames,
  env: isNames,
  cache: isBoolean,
  persistent: isBoolean,
  extends: isBoolean,
};

const FILE_FIELDS = {extends: isNames, globalDependencies: isNames, globalDotEnv: isNames, globalEnv: isNames};

const isTask = isFields(TASK_FIELDS);
const isGlobalSection = isFields({inputs: isNames, env: isNames});
const isObject = expecting<Record<string, unknown>>(`an object`, isPlainObject);

type FileSettings = Partial<Record<keyof typeof FILE_FIELDS, Array<string>>>;

export type TurboTask = t.InferType<typeof isTask>;

export interface TurboConfig {
  /** As messages name it. */
  file: string;
  extends: Array<string>;
  globalInputs: Array<string>;
  globalEnv: Array<string>;
  tasks: Map<string, TurboTask>;
}

/** Tells the user of something that isn't carried over: where it's written, and what to do about it. */
export type Note = (place: string, advice: string) => void;

const ALL_VARIABLES_PASS = `scripts get every variable, so nothing needs to be let through.`;
const FOR_THE_CACHE = `set the task cache up in .yarnrc.yml, with taskCacheFolder, taskCacheMaxSize or taskCacheServer.`;

const ADVICE = new Map(Object.entries({
  with: `name the scripts together, as in "yarn tasks run web#dev api#dev", or make one a background script in "services".`,
  interactive: `name the step in the "interactive" field of a task.`,
  interruptible: `--watch restarts every persistent step whose dependencies have changed.`,
  outputLogs: `use --output-logs or --errors-only.`,
  outputMode: `use --output-logs or --errors-only.`,
  concurrency: `use --jobs.`,
  passThroughEnv: ALL_VARIABLES_PASS,
  globalPassThroughEnv: ALL_VARIABLES_PASS,
  envMode: ALL_VARIABLES_PASS,
  remoteCache: FOR_THE_CACHE,
  cacheDir: FOR_THE_CACHE,
  cacheMaxSize: FOR_THE_CACHE,
}));

function parse(text: string, file: string): unknown {
  try {
    return json5.parse(text);
  } catch (error) {
    throw new SkeinError(`${file} can't be read: ${(error as Error).message.replace(/^JSON5: /, ``)}. Correct its syntax.`);
  }
}

/** Keeps the fields that have a counterpart, and notes the others. Turborepo takes null for a field that isn't set. */
function keepKnown(object: Record<string, unknown>, known: object, locate: (field: string) => string, note: Note): object {
  const entries = Object.entries(object).filter(([, value]) => value !== null);

  for (const [field] of entries.filter(([field]) => !Object.hasOwn(known, field)))
    note(locate(field), ADVICE.get(field) ?? `Skein has nothing like it.`);

  return Object.fromEntries(entries.filter(([field]) => Object.hasOwn(known, field)));
}

/** Null if the workspace has no such file. */
export function readTurboConfig(workspace: Workspace, note: Note): TurboConfig | null {
  const names = FILE_NAMES.filter(name => xfs.existsSync(ppath.join(workspace.cwd, name)));
  if (names.length === 0)
    return null;

  const [file, rival] = names.map(name => ppath.join(workspace.relativeCwd, name));
  if (rival !== undefined)
    throw new SkeinError(`There are both ${file} and ${rival}, which Turborepo refuses too. Remove one.`);

  const content = parse(readEditableText(ppath.join(workspace.cwd, names[0]), file), file);
  if (!isPlainObject(content))
    throw new SkeinError(`${file}: expected an object with a "tasks" field.`);

  const read = <T>(path: string, value: unknown, known: object, validator: t.StrictValidator<unknown, T>): T => {
    const fields = keepKnown(validateIn(file, path, value, isObject), known, field => `${file}, ${fieldPath(path, field)}`, note);
    return validateIn(file, path, fields, validator);
  };

  // Version 1 calls the field `pipeline`.
  const tasksField = content.tasks === undefined && content.pipeline !== undefined ? `pipeline` : `tasks`;
  const definitions = Object.entries(validateIn(file, tasksField, content[tasksField] ?? {}, isObject));
  const tasks = new Map(definitions.map(([key, task]) => [key, read(fieldPath(tasksField, key), task, TASK_FIELDS, isTask)]));

  const others = Object.fromEntries(Object.entries(content).filter(([field]) => ![`$schema`, `global`, tasksField].includes(field)));
  const settings: FileSettings = keepKnown(others, FILE_FIELDS, field => `${file}, ${field}`, note);

  for (const [field, value] of Object.entries(settings))
    validateIn(file, field, value, isNames);

  const global = read(`global`, content.global ?? {}, {inputs: true, env: true}, isGlobalSection);
  const {globalDependencies = [], globalDotEnv = [], globalEnv = []} = settings;

  return {
    file,
    tasks,
    extends: settings.extends ?? [],
    globalInputs: [...globalDependencies, ...globalDotEnv, ...global.inputs ?? []],
    globalEnv: [...globalEnv, ...global.env ?? []],
  };
}
