/**
 * Seam: `Configuration.prototype.useWithSource`.
 *
 * Yarn parses a plugin's settings before any hook runs. For a value of the wrong type it prints a stack
 * trace, often without the setting's name, and for a misspelt name it suggests nothing.
 */
import {Configuration, type Plugin, type SettingsDefinition, SettingsType} from '@yarnpkg/core';

import {didYouMean} from '../config/didYouMean';
import {SkeinError} from '../errors';
import {processWide} from '../processWide';

type Definitions = Map<string, SettingsDefinition>;

function describeType(definition: SettingsDefinition): string {
  if (definition.isArray)
    return `a list of strings`;
  if (definition.type === SettingsType.SHAPE)
    return `a mapping with the keys ${Object.keys(definition.properties).join(`, `)}`;

  return definition.type === SettingsType.BOOLEAN ? `true or false` : `a single value`;
}

/** The settings, and the keys of those that are mappings, as Yarn's errors write them. */
function listNames(definitions: Definitions): Array<string> {
  return [...definitions].flatMap(([name, definition]) => {
    const keys = definition.type === SettingsType.SHAPE ? Object.keys(definition.properties) : [];
    return [name, ...keys.map(key => `${name}.${key}`)];
  });
}

function reject(name: string, definition: SettingsDefinition, detail: string): never {
  throw new SkeinError(`The setting ${name} takes ${describeType(definition)}: ${detail}`);
}

/** @param use Applies one of the settings again, which is how the one at fault is found. */
function explain(error: Error, definitions: Definitions, use: (name: string) => void): never {
  if (`clipanion` in error) {
    error.message += didYouMean(/settings found: (\S+)/.exec(error.message)?.[1] ?? ``, listNames(definitions));
    throw error;
  }

  for (const [name, definition] of definitions) {
    try {
      use(name);
    } catch (cause) {
      reject(name, definition, (cause as Error).message);
    }
  }

  throw error;
}

function patchUseWithSource(): Definitions {
  const definitions: Definitions = new Map();
  const {useWithSource} = Configuration.prototype;

  // Should a later Yarn lack the method, nothing calls this one, and Yarn's own errors stand.
  Configuration.prototype.useWithSource = function (source, data, folder, options) {
    try {
      useWithSource.call(this, source, data, folder, options);
    } catch (error) {
      explain(error as Error, definitions, name => this.use(source, {[name]: data[name]}, folder, {strict: false}));
    }

    // Yarn turns a mapping into text where it expects a list.
    for (const [name, definition] of definitions)
      if (definition.isArray && name in data && this.values.get(name)?.[0] === `[object Object]`)
        reject(name, definition, `it is a mapping in ${this.sources.get(name)}`);
  };

  return definitions;
}

export function explainSettingErrors(settings: Plugin[`configuration`]): void {
  const definitions = processWide(`settingErrors`, patchUseWithSource);

  for (const [name, definition] of Object.entries(settings ?? {}))
    definitions.set(name, definition as SettingsDefinition);
}
