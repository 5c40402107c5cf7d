import {fieldPath, isPlainObject, locateField} from '@yarn-skein/core/config/fields';
import {
  expecting, isChoice, isDescription, isEnvironment, isFields, isListOf, isNames, isText, isValid, readNamedEntries, reject,
  rejectValue, validateField,
} from '@yarn-skein/core/config/schema';
import {SkeinError} from '@yarn-skein/core/errors';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import {hashUtils, type Workspace} from '@yarnpkg/core';
import type * as t from 'typanion';

import {isPortNumber} from './shared/ports/variables';

const FIELD = `backgroundScripts`;
const PROBES = [`port`, `http`, `log`, `command`];

const PORT_NUMBER = `a port number from 1 to 65535`;
const LONE_VARIABLE = /^\$\{[A-Za-z_]\w*\}$/;

/** Timers can't be set much further ahead. */
const MAX_SECONDS = 1_000_000;

function isSeconds(min: number): t.StrictValidator<unknown, number> {
  const expected = `a number of seconds from ${min} to ${MAX_SECONDS}`;
  return expecting(expected, value => typeof value === `number` && value >= min && value <= MAX_SECONDS);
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
    return typeof value === `string` && /^https?:$/.test(new URL(value.replace(/\$\{\w+\}/g, `1`)).protocol);
  } catch {
    return false;
  }
}

function isCount(min: number): t.StrictValidator<unknown, number> {
  return expecting(`a whole number of at least ${min}`, value => Number.isInteger(value) && Number(value) >= min);
}

const isFlag = expecting<boolean>(`true or false`, value => typeof value === `boolean`);

const isGlob = expecting<string>(`a glob of at most 1000 characters`, value => isText(value) && value.length <= 1000);

const isFiles = isValid<string | Array<string>>((value, state) => {
  return typeof value === `string` ? isText(value, state) : isListOf(`a path or an array of paths`, isText)(value, state);
});

const isPorts = isValid<Record<string, number | `auto`>>((value, state) => {
  if (!isPlainObject(value))
    return rejectValue(state, `an object such as {"PORT": "auto"}`, value);

  return Object.entries(value).every(([name, port]) => {
    const entryState = {...state, p: fieldPath(state?.p ?? ``, name)};
    if (!/^[A-Za-z_]\w*$/.test(name))
      return reject(entryState, `expected the name of a variable, such as PORT.`);

    return port === `auto` || isPortNumber(port) || rejectValue(entryState, `"auto" or ${PORT_NUMBER}`, port);
  });
});

/** The probes that can be repeated. */
const ACTIVE_PROBES = {
  port: expecting<number | string>(PORT_NUMBER, value => typeof value === `string` ? LONE_VARIABLE.test(value) : isPortNumber(value)),
  http: expecting<string>(`a URL such as "http://localhost:4000/health"`, isHttpUrl),
  command: isText,
};

const isReadyFields = isFields({...ACTIVE_PROBES, log: isPattern, timeout: isSeconds(0.001)});
const isHealth = isFields({interval: isSeconds(0.001), failures: isCount(1), timeout: isSeconds(0.001), ...ACTIVE_PROBES});

export type ReadyFields = t.InferType<typeof isReadyFields>;
export type Health = t.InferType<typeof isHealth>;
export type ProbeFields = Omit<ReadyFields, `timeout`>;

const isReadiness = isValid<ReadyFields>((value, state) => {
  if (!isReadyFields(value, state))
    return false;

  const probes = PROBES.filter(probe => probe in value);
  return probes.length === 1 || reject(state, `give exactly one of "port", "http", "log" and "command".`);
});

const isScriptFields = isFields({
  command: isText,
  description: isDescription,
  cwd: isText,
  env: isEnvironment,
  envFile: isFiles,
  ports: isPorts,
  tty: isFlag,
  autoStart: isFlag,
  dependsOn: isNames,
  ready: isReadiness,
  health: isHealth,
  restart: isChoice([`no`, `on-failure`, `always`]),
  maxRestarts: isCount(0),
  watch: isListOf(`an array of globs`, isGlob),
  pidFile: isText,
  stopCommand: isText,
  stopTarget: isChoice([`all`, `main`]),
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

/** Whether a command with no names starts it. Never throws. */
export function startsByDefault(workspace: Workspace, name: string): boolean {
  const definition = peekScripts(workspace).get(name);
  return !isPlainObject(definition) || definition.autoStart !== false;
}

export function locateScript(workspace: Workspace, name: string, field = ``): string {
  return locateField(workspace, fieldPath(FIELD, name) + field);
}

export function readDefinition(workspace: Workspace, name: string): Definition {
  const value = validateField(workspace, fieldPath(FIELD, name), workspace.manifest.raw[FIELD][name], isScript);
  const definition = typeof value === `string` ? {command: value} : value;

  const commands = {
    '': definition.command,
    '.ready.command': definition.ready?.command,
    '.health.command': definition.health?.command,
    '.stopCommand': definition.stopCommand,
  };

  for (const [field, command] of Object.entries(commands))
    if (command !== undefined)
      checkSyntax(command, locateScript(workspace, name, field));

  return definition;
}

/** Throws if fields that are each valid don't go together. */
export function checkCombination(workspace: Workspace, name: string, {ports = {}, env = {}, ready, health}: Definition): void {
  const refuse = (field: string, message: string): never => {
    throw new SkeinError(`${locateScript(workspace, name, field)}: ${message}`);
  };

  for (const variable of Object.keys(ports).filter(variable => Object.hasOwn(env, variable)))
    refuse(`.ports.${variable}`, `"env" sets ${variable} too. Take it out of one of them.`);

  const healthProbes = PROBES.filter(probe => probe in (health ?? {}));

  if (healthProbes.length > 1)
    refuse(`.health`, `give at most one of "port", "http" and "command".`);
  if (health !== undefined && healthProbes.length === 0 && (ready === undefined || `log` in ready))
    refuse(`.health`, `there is no probe to repeat. Give "port", "http" or "command", here or in "ready".`);
}

/** Stays the same when keys are reordered, or when what changes has no effect on a running script. */
export function hashDefinition(value: unknown): string {
  const definition = isPlainObject(value) ? {...value, description: undefined, autoStart: undefined} : {command: value};

  return hashUtils.makeHash(JSON.stringify(definition, (_, item: unknown) => {
    return isPlainObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => a < b ? -1 : 1)) : item;
  })).slice(0, 32);
}
