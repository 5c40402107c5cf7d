import fs from 'fs';
import path from 'path';

import {digest, digestContent} from '../digest';
import {ifPresent, toProjectPath} from '../files';
import {compareText, describeChange, diff} from '../json';
import {lazy} from '../lazy';
import type {Reason} from '../verdict';

import {listVariables, readVariable} from './variables';

/** The files and variables that shape an install without Yarn's knowing, as `installInputs` names them. */
export interface ExtraInputs {
  /** Files, folders and globs, from the root. One that starts with `!` takes matches away. */
  files: Array<string>;
  /** Names, in which `*` stands for any text. */
  env: Array<string>;
}

/** A digest of each file that is there, by its path, and of each variable that is set, by its name. */
export interface ExtraDigests {
  files: Record<string, string>;
  env: Record<string, string>;
}

/** What git and installs write. A wide glob must not make a project stale by installing it. */
const IGNORED = [`**/node_modules/**`, `**/.git/**`, `.pnp.*`, `.yarn/{bg,cache,needs-install,unplugged}/**`, `.yarn/install-state.gz`];

/** Yarn sets it for scripts only, and the check must give the same answer inside them. */
const SCRIPT_VARIABLE = `npm_config_user_agent`;

const GLOB_SYNTAX = /[*?[\]{}()!]/;

function statOrNull(file: string): fs.Stats | null {
  return ifPresent(() => fs.statSync(file, {throwIfNoEntry: false})) ?? null;
}

function matchFiles(root: string, patterns: Array<string>): Array<string> {
  // Loading the glob library takes as long as the usual check, and most projects only name a file or two.
  if (patterns.every(pattern => !GLOB_SYNTAX.test(pattern) && !statOrNull(path.resolve(root, pattern))?.isDirectory()))
    return patterns;

  const {escapePath, sync} = lazy.fastGlob();

  const globs = patterns.flatMap(pattern => {
    const stats = statOrNull(path.resolve(root, pattern));
    if (stats === null)
      return [pattern];

    return [stats.isDirectory() ? path.posix.join(escapePath(pattern), `**`) : escapePath(pattern)];
  });

  // Links aren't followed in the search, as they may lead in a circle, but what they lead to is read.
  const entries = sync(globs, {cwd: root, dot: true, onlyFiles: false, followSymbolicLinks: false, objectMode: true, ignore: IGNORED});
  return entries.filter(({dirent}) => !dirent.isDirectory()).map(entry => entry.path);
}

/** The line endings of a text don't count, as git may change them. */
function digestInput(file: string, root: string): string | null {
  const stats = statOrNull(file);
  if (!stats?.isFile())
    return stats?.isDirectory() ? digestContent(file, root) : null;

  const content = fs.readFileSync(file);
  return digest(content.includes(0) ? content : Buffer.from(content.toString(`latin1`).replaceAll(`\r\n`, `\n`), `latin1`));
}

function matchVariables(root: string, pattern: string): Array<string> {
  if (!pattern.includes(`*`))
    return [pattern];

  const matcher = new RegExp(`^${pattern.replace(/[^\w*]/g, `\\$&`).replaceAll(`*`, `.*`)}$`);
  return listVariables(root).filter(name => matcher.test(name) && name !== SCRIPT_VARIABLE);
}

function digestEach(names: Array<string>, getDigest: (name: string) => string | null): Record<string, string> {
  const entries = names.sort(compareText).map(name => [name, getDigest(name)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

/** Undefined if none of them is there, which leaves the fingerprint of such a project as it would be without them. */
export function digestExtras(root: string, {files, env}: ExtraInputs): ExtraDigests | undefined {
  const paths = matchFiles(root, files).map(file => toProjectPath(root, path.resolve(root, file)));
  const names = env.flatMap(pattern => matchVariables(root, pattern));

  const digests = {
    files: digestEach(paths, file => digestInput(path.resolve(root, file), root)),
    env: digestEach(names, name => {
      const value = readVariable(root, name);
      return value === undefined ? null : digest(`${name}=${value}`);
    }),
  };

  return Object.keys({...digests.files, ...digests.env}).length > 0 ? digests : undefined;
}

export function compareExtras(before: ExtraDigests | undefined, after: ExtraDigests | undefined): Array<Reason> {
  const files = diff(before?.files, after?.files).map((change): Reason => {
    const verb = change.before !== undefined && change.after !== undefined ? `changed` : describeChange(change);
    return {code: `source`, message: `${change.key} ${verb}`, path: change.key};
  });

  const variables = diff(before?.env, after?.env).map(({key, before, after}): Reason => {
    const verb = before === undefined ? `is now set` : after === undefined ? `is no longer set` : `changed`;
    return {code: `variable`, message: `the variable ${key} ${verb}`, variable: key};
  });

  return [...files, ...variables];
}
