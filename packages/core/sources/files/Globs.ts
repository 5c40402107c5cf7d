import {miscUtils} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import {expandBraces, GlobWalk} from './GlobWalk';
import {isWithin} from './names';

const WILDCARD = /[*?[\]\\]|[!+@]\(/;

/** One glob, split at its first wildcard. */
export interface GlobPattern {
  /** The name that it begins with. */
  base: string;
  /** The glob that follows the base. Empty if the pattern stands for the base and all that is in it. */
  rest: string;
  /** Begins at the base. */
  walk: GlobWalk;
}

/** Most workspaces have the same globs, so each is only compiled once. */
const walks = new Map<string, GlobWalk>();

function parsePattern(folder: string, glob: string): GlobPattern {
  const segments = glob.split(`/`);
  const firstWildcard = segments.findIndex(segment => WILDCARD.test(segment));
  const literalCount = firstWildcard < 0 ? segments.length : firstWildcard;

  const start = glob.startsWith(`/`) ? `.` : folder;
  const base = ppath.join(...[start, ...segments.slice(0, literalCount)] as Array<PortablePath>);

  const remainder = segments.slice(literalCount).join(`/`);
  const rest = /^\*\*\/?$/.test(remainder) ? `` : remainder;

  return {base, rest, walk: miscUtils.getFactoryWithDefault(walks, rest, () => GlobWalk.begin([rest]))};
}

function matchesPattern({base, rest, walk}: GlobPattern, name: string): boolean {
  if (!isWithin(name, base))
    return false;
  if (rest === ``)
    return true;

  return name !== base && walk.matches(base === `.` ? name : name.slice(base.length + 1));
}

/**
 * A list such as `outputs`, which is matched against names from the project's root. A leading `/` is that root, and
 * a `!` excludes wherever it stands in the list.
 */
export class Globs {
  readonly included: Array<GlobPattern> = [];
  readonly excluded: Array<GlobPattern> = [];
  /** The names that the included globs begin with. */
  readonly bases: Array<string>;

  /** @param folder The name that the globs start from. It's taken literally. */
  constructor(readonly folder: string, readonly globs: Array<string>) {
    for (const text of globs) {
      const [list, glob] = text.startsWith(`!`) ? [this.excluded, text.slice(1)] : [this.included, text];
      list.push(...expandBraces(glob).map(expansion => parsePattern(folder, expansion)));
    }

    this.bases = this.included.map(({base}) => base);
  }

  /** For a name that a command has used: a folder with all that is in it, or a glob of the shell's. */
  static fromName(name: string): Globs {
    if (!name.includes(`*`))
      return new Globs(name, [`.`]);

    const slash = name.lastIndexOf(`/`, name.indexOf(`*`));
    const folder = slash < 0 ? `.` : name.slice(0, slash) || `/`;

    return new Globs(folder, [name.slice(slash + 1)]);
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
    return this.bases.some(base => isWithin(base, name));
  }
}
