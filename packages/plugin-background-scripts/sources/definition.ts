import {fieldPath, isPlainObject, locateField} from '@yarn-skein/core/config/fields';
import {expecting, isChoice, isDescription, isEnvironment, isFields, isListOf, isNames, isText, isValid, readNamedEntries, reject, rejectValue, validateField} from '@yarn-skein/core/config/schema';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import {hashUtils, type Workspace} from '@yarnpkg/core';
import type * as t from 'typanion';

const FIELD = `backgroundScripts`;
const PROBES = [`port`, `http`, `log`, `command`];

/** Timers can't be set much further ahead. */
const MAX_SECONDS = 1_000_000;

function isSeconds(min: number): t.StrictValidator<unknown, number> {
  return expecting(`a number of seconds from ${min} to ${MAX_SECONDS}`, value => typeof value === `number` && value >= min && value <= MAX_SECONDS);
}

const isPattern = isValid<string>((value, state) => {
  try {
    return isText(value, state) && Boolean(new RegExp(value));
  } catch (error) {
    return reject(state, `${(error as Error).message}. Put a backslash before a character that is meant literally.`);
  }
});

function isHttpUrl(value: unknown): boolean {
  try {
    return typeof value === `string` && /^https?:$/.test(new URL(value).protocol);
  } catch {
    return false;
  }
}

const isReadyFields = isFields({
  port: expecting<number>(`a port number from 1 to 65535`, value => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= 65535),
  http: expecting<string>(`a URL such as "http://localhost:4000/health"`, isHttpUrl),
  log: isPattern,
  command: isText,
  timeout: isSeconds(0.001),
});

export type Readiness = t.InferType<typeof isReadyFields>;

const isReadiness = isValid<Readiness>((value, state) => {
  return isReadyFields(value, state) && (PROBES.filter(probe => probe in value).length === 1 || reject(state, `give exactly one of "port", "http", "log" and "command".`));
});

const isScriptFields = isFields({
  command: isText,
  description: isDescription,
  env: isEnvironment,
  dependsOn: isNames,
  ready: isReadiness,
  restart: isChoice([`no`, `on-failure`, `always`]),
  maxRestarts: expecting<number>(`a whole number of at least 0`, value => Number.isInteger(value) && Number(value) >= 0),
  watch: isListOf(`an array of globs`, expecting<string>(`a glob of at most 1000 characters`, value => isText(value) && value.length <= 1000)),
  stopSignal: isChoice([`SIGTERM`, `SIGINT`, `SIGHUP`, `SIGQUIT`, `SIGKILL`, `SIGUSR1`, `SIGUSR2`, `SIGWINCH`, `SIGABRT`]),
  stopTimeout: isSeconds(0),
});

export type Definition = t.InferType<typeof isScriptFields> & {command: string};

const isScript = isValid<string | Definition>((value, state) => {
  if (typeof value === `string`)
    return isText(value, state);
  if (!isPlainObject(value))
    return rejectValue(state, `a command or an object`, value);

  return isScriptFields(value, state) && (`command` in value || reject(state, `there is nothing to run. Add "command".`));
});

/** Throws if the field is of the wrong type. */
export function readScriptNames(workspace: Workspace): Array<string> {
  return [...readNamedEntries(workspace, FIELD).keys()];
}

/** Never throws, so that a broken field doesn't get in the way of stopping a script. */
export function peekScripts(workspace: Workspace): Map<string, unknown> {
  const field: unknown = workspace.manifest.raw[FIELD];
  return new Map(isPlainObject(field) ? Object.entries(field) : []);
}

export function locateScript(workspace: Workspace, name: string, field = ``): string {
  return locateField(workspace, fieldPath(FIELD, name) + field);
}

export function readDefinition(workspace: Workspace, name: string): Definition {
  const value = validateField(workspace, fieldPath(FIELD, name), workspace.manifest.raw[FIELD][name], isScript);
  const definition = typeof value === `string` ? {command: value} : value;

  checkSyntax(definition.command, locateScript(workspace, name));
  if (definition.ready?.command !== undefined)
    checkSyntax(definition.ready.command, locateScript(workspace, name, `.ready.command`));

  return definition;
}

/** Stays the same when keys are reordered, or when only the description changes. */
export function hashDefinition(value: unknown): string {
  const definition = isPlainObject(value) ? {...value, description: undefined} : {command: value};

  return hashUtils.makeHash(JSON.stringify(definition, (_, item: unknown) => {
    return isPlainObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => a < b ? -1 : 1)) : item;
  })).slice(0, 32);
}
