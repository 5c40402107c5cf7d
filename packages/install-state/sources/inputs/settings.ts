import fs from 'fs';
import os from 'os';
import path from 'path';

import {digest} from '../digest';
import {listAncestors, parseYaml, readText} from '../files';
import {canonicalize, type JsonObject, isPlainObject, toMap} from '../json';
import {LOCKFILE} from '../lockfile';
import type {ProjectLocation} from '../projectRoot';

import {substitute} from './variables';

/** Settings, each with Yarn's default as text, or with null if it has no simple one. */
export type SettingDefaults = Record<string, string | null>;

/** The wanted settings of rc files, by the digest of their text. It spares the usual check a YAML parser. */
export type ParsedFiles = Record<string, JsonObject>;

interface ReadSettings {
  settings: JsonObject;
  parsedFiles: ParsedFiles;
}

const BOOLEANS = new Map([[`1`, `true`], [`0`, `false`]]);

function readEnvironmentSettings(): Map<string, string | undefined> {
  return new Map(Object.keys(process.env).filter(name => /^yarn_/i.test(name)).map(name => {
    return [name.slice(`yarn_`.length).toLowerCase().replace(/_+(.)/g, (_, letter: string) => letter.toUpperCase()), process.env[name]];
  }));
}

/** A git worktree inside a checkout inherits a second copy of its own lists from there, which changes nothing. */
function merge(outer: unknown, inner: unknown, {isOuterCheckout}: {isOuterCheckout: boolean}): unknown {
  if (Array.isArray(outer) && Array.isArray(inner))
    return [...outer.filter(entry => !isOuterCheckout || !inner.includes(entry)), ...inner];

  if (!isPlainObject(outer) || !isPlainObject(inner))
    return inner ?? outer;

  const inherited = toMap(outer);
  const entries = Object.entries(inner).map(([key, value]) => [key, merge(inherited.get(key), value, {isOuterCheckout})]);

  return {...outer, ...Object.fromEntries(entries)};
}

/** Plugins count by their file names, wherever those are kept. */
function pickSettings(data: JsonObject, names: Array<string>): JsonObject {
  const plugins = Array.isArray(data.plugins) ? data.plugins.map(entry => path.basename(`${entry?.path ?? entry}`)).sort() : undefined;
  return Object.fromEntries(names.map(name => [name, name === `plugins` ? plugins : data[name]]));
}

/** Reads the settings that differ from their defaults, from the environment and from the rc files that apply in `cwd`. */
export function readSettings({root, cwd}: ProjectLocation, defaults: SettingDefaults, known: ParsedFiles = {}): ReadSettings {
  const names = Object.keys(defaults);
  const environment = readEnvironmentSettings();

  const files = listAncestors(cwd).map(folder => path.join(folder, environment.get(`rcFilename`) ?? `.yarnrc.yml`));
  const parsedFiles: ParsedFiles = {};

  let merged: JsonObject = {};

  for (const file of new Set([...files, path.join(os.homedir(), `.yarnrc.yml`)])) {
    // Most of them aren't there, and an exception is slow.
    const text = fs.existsSync(file) ? readText(file) : null;
    if (text === null)
      continue;

    const key = digest(text);
    parsedFiles[key] = known[key] ?? pickSettings(parseYaml(file, text), names);

    const folder = path.dirname(file);
    const isOuterCheckout = folder.length < root.length && fs.existsSync(path.join(folder, LOCKFILE));

    merged = merge(parsedFiles[key], merged, {isOuterCheckout}) as JsonObject;
  }

  const settings = names.flatMap(name => {
    const fromEnvironment = name === `plugins` ? undefined : environment.get(name);
    const value = canonicalize(substitute(root, fromEnvironment ?? merged[name]));

    const isBoolean = defaults[name] === `true` || defaults[name] === `false`;
    const text = isBoolean ? BOOLEANS.get(`${value}`) ?? value : value;

    return text === undefined || text === defaults[name] ? [] : [[name, text]];
  });

  return {settings: Object.fromEntries(settings), parsedFiles};
}
