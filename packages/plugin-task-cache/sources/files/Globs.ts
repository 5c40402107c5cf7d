import {normalizeGlob} from '@yarn-skein/core/watch/GlobWalk';
import micromatch from 'micromatch';
import path from 'path';

import {isWithin} from './names';

const WILDCARD = /[*?[\]\\]|[!+@]\(/;

export interface Pattern {
  /** The name that it begins with, up to the first wildcard. */
  base: string;
  /** The glob that follows the base. Empty if the pattern stands for the base and all that is in it. */
  rest: string;
  matchesRest(name: string): boolean;
  /** How many levels below the base a match can lie. */
  depth: number;
}

/** Most workspaces have the same globs. */
const matchers = new Map<string, Pattern[`matchesRest`]>();

function getMatcher(glob: string): Pattern[`matchesRest`] {
  if (!matchers.has(glob))
    matchers.set(glob, micromatch.matcher(glob, {dot: true}));

  return matchers.get(glob)!;
}

function parsePattern(folder: string, glob: string): Pattern {
  const trimmed = glob.replace(/(^|\/)\*\*\/?$|\/$/, ``);

  const segments = trimmed.split(`/`);
  const firstWildcard = segments.findIndex(segment => WILDCARD.test(segment));
  const literal = firstWildcard < 0 ? segments : segments.slice(0, firstWildcard);

  const base = path.posix.join(glob.startsWith(`/`) ? `.` : folder, ...literal);
  if (firstWildcard < 0)
    return {base, rest: ``, matchesRest: () => true, depth: Infinity};

  const rest = normalizeGlob(folder, segments.slice(firstWildcard).join(`/`));
  const matchesItself = getMatcher(rest);

  // A folder that matches stands for all that is in it. But `*.js` means files, though a folder may be called chart.js.
  if (trimmed === glob && /\*[^/]*\.[^/]*$/.test(rest))
    return {base, rest, matchesRest: matchesItself, depth: rest.includes(`**`) ? Infinity : segments.length - firstWildcard};

  const matchesInside = getMatcher(`${rest}/**`);
  return {base, rest, matchesRest: name => matchesItself(name) || matchesInside(name), depth: Infinity};
}

function matchesPattern({base, rest, matchesRest}: Pattern, name: string): boolean {
  if (!isWithin(name, base))
    return false;

  return rest === `` || (name !== base && matchesRest(base === `.` ? name : name.slice(base.length + 1)));
}

/** A list such as `outputs`. A leading `/` is the project's root, and a `!` excludes wherever it stands in the list. */
export class Globs {
  readonly included: Array<Pattern> = [];
  readonly excluded: Array<Pattern> = [];

  /** @param folder The name that the globs start from. It's taken literally. */
  constructor(readonly folder: string, readonly globs: Array<string>) {
    for (const text of globs) {
      const [list, glob] = text.startsWith(`!`) ? [this.excluded, text.slice(1)] : [this.included, text];
      const expansions = glob.includes(`{`) ? micromatch.braces(glob, {expand: true, keepEscaping: true}) : [glob];

      list.push(...expansions.map(expansion => parsePattern(folder, expansion)));
    }
  }

  /** For a name that a command has used: a folder with all that is in it, or a glob of the shell's. */
  static fromName(name: string): Globs {
    const start = name.lastIndexOf(`/`, name.indexOf(`*`));
    return name.includes(`*`) ? new Globs(start < 0 ? `.` : name.slice(0, start) || `/`, [name.slice(start + 1)]) : new Globs(name, [`.`]);
  }

  get bases(): Array<string> {
    return this.included.map(({base}) => base);
  }

  get isEmpty(): boolean {
    return this.included.length === 0;
  }

  matches(name: string): boolean {
    return this.included.some(pattern => matchesPattern(pattern, name)) && !this.excludes(name);
  }

  excludes(name: string): boolean {
    return this.excluded.some(pattern => matchesPattern(pattern, name));
  }

  /** Whether the name is a folder that has to be there before anything can match. */
  liesBelow(name: string): boolean {
    return this.included.some(({base}) => isWithin(base, name));
  }
}
