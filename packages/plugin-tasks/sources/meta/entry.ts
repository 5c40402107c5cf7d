import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {isDescription, isEnvironment, isFields, isNames, isText, validateField} from '@yarn-skein/core/config/schema';
import {SkeinError} from '@yarn-skein/core/errors';
import {INSTALL_SCRIPTS} from '@yarn-skein/core/manifest/LayeredScripts';
import type {ScriptMeta} from '@yarn-skein/core/run/plannedSteps';
import type {Workspace} from '@yarnpkg/core';

import {COMMAND_FIELDS, isBoolean} from '../definition';

import {findEntries, type RawEntry} from './keys';

/** Where one field of a merged entry is written. */
export interface FieldSource {
  owner: Workspace;
  path: string;
  isGlob: boolean;
}

/** All that describes one script or command. */
export interface Description {
  meta: ScriptMeta;
  sources: Partial<Record<keyof ScriptMeta, FieldSource>>;
}

const isEntry = isFields({
  description: isDescription,
  dependsOn: isNames,
  services: isNames,
  env: isEnvironment,
  run: isText,
  group: isBoolean,
  ...COMMAND_FIELDS,
});

export function getEntryPath({key}: RawEntry): string {
  return fieldPath(`scriptsMeta`, key);
}

const validated = new WeakMap<RawEntry, ScriptMeta>();

export function readEntry(entry: RawEntry): ScriptMeta {
  if (validated.has(entry))
    return validated.get(entry)!;

  const meta = validateField(entry.owner, getEntryPath(entry), entry.value, isEntry);
  const origin = locateField(entry.owner, `${getEntryPath(entry)}.run`);

  if (meta.run !== undefined && entry.name.includes(`*`)) {
    const fix = `Write one entry for each name.`;
    throw new SkeinError(`${origin}: "run" gives a script, which needs a name, but "${entry.name}" is a glob. ${fix}`);
  }

  if (meta.run !== undefined && INSTALL_SCRIPTS.has(entry.name))
    throw new SkeinError(`${origin}: "run" can't give an install script. Put it in the "scripts" of each workspace.`);

  validated.set(entry, meta);
  return meta;
}

/** Lays fields over a description. Each one replaces the field of its name whole. */
export function overlay(base: Description | null, fields: ScriptMeta, {owner, path, isGlob}: FieldSource): Description {
  const sources = Object.keys(fields).map(field => [field, {owner, path: `${path}.${field}`, isGlob}]);
  return {meta: {...base?.meta, ...fields}, sources: {...base?.sources, ...Object.fromEntries(sources)}};
}

/** Merges the entries that match a name, whether or not the workspace has such a script. Null if there are none. */
export function describe(workspace: Workspace, name: string): Description | null {
  let description: Description | null = null;

  for (const entry of findEntries(workspace, name))
    description = overlay(description, readEntry(entry), {owner: entry.owner, path: getEntryPath(entry), isGlob: entry.isGlob});

  return description;
}

export function locateSource({owner, path}: FieldSource): string {
  return locateField(owner, path);
}
