import path from 'path';

import {readText} from '../files';
import {isPlainObject} from '../json';

const ASSIGNMENT = /^\s*(?:export\s+)?([\w.-]+)\s*=[ \t]*(["']?)(.*?)\2\s*(?:#.*)?$/gm;

/** Yarn adds the variables of .env.yarn to its own, and so to its scripts'. The answer must be the same outside them. */
function readEnvironmentFile(root: string): Map<string, string> {
  const assignments = (readText(path.join(root, `.env.yarn`)) ?? ``).matchAll(ASSIGNMENT);
  return new Map([...assignments].map(([, name, , value]) => [name, value]));
}

export function listVariables(root: string): Array<string> {
  return [...new Set([...Object.keys(process.env), ...readEnvironmentFile(root).keys()])];
}

function readRawVariable(root: string, name: string): string | undefined {
  return readEnvironmentFile(root).get(name) ?? process.env[name];
}

/** A variable as an install's scripts would see it. */
export function readVariable(root: string, name: string): string | undefined {
  const assigned = readEnvironmentFile(root).get(name);
  return assigned === undefined ? process.env[name] : `${substitute(root, assigned)}`;
}

/** Replaces each `${VARIABLE}` in a setting's value. */
export function substitute(root: string, value: unknown): unknown {
  if (Array.isArray(value))
    return value.map(item => substitute(root, item));
  if (isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, substitute(root, item)]));
  if (typeof value !== `string`)
    return value;

  // The innermost comes first, as a fallback may be a variable too.
  const result = value.replace(/\$\{(\w+)(?:(:?)-([^${}]*))?\}/g, (_, name: string, colon?: string, fallback?: string) => {
    const variable = readRawVariable(root, name);
    return (colon ? variable || fallback : variable ?? fallback)?.replaceAll(`\${`, `{`) ?? ``;
  });

  return result === value ? value : substitute(root, result);
}
