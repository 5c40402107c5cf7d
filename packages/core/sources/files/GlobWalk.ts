/** The syntax of globs of files, for `inputs`, `outputs` and `watch`. The supervisor uses it too, so it doesn't load Yarn. */
import micromatch from 'micromatch';

import {GlobPosition, type GlobSegment} from './GlobPosition';

const GLOBSTAR = `**`;

/** Parentheses that aren't an extglob's are part of a name, as in Next.js's `app/(shop)`. */
const PLAIN_PARENTHESES = /(?<![@!?+*\\])\\?\(([^()|\\]*)\\?\)/g;

/** A last segment such as `*.js`. */
const EXTENSION_AT_END = /\*[^/]*\.[^/]*$/;

const TOOL_FOLDERS = [`node_modules`, `.git`, `.yarn`];

export interface GlobWalkOptions {
  /** Dotfiles, `node_modules`, `.git` and `.yarn` only match where the glob spells out the dot or the name. */
  skipsHidden?: boolean;
}

export function expandBraces(glob: string): Array<string> {
  return glob.includes(`{`) ? micromatch.braces(glob, {expand: true, keepEscaping: true}) : [glob];
}

function compileSegment(segment: string, {skipsHidden = false}: GlobWalkOptions): GlobSegment {
  if (segment === GLOBSTAR) {
    const isHidden = (name: string): boolean => name.startsWith(`.`) || TOOL_FOLDERS.includes(name);
    return {isGlobstar: true, test: name => !(skipsHidden && isHidden(name))};
  }

  const matches = micromatch.matcher(segment.replace(PLAIN_PARENTHESES, `[(]$1[)]`), {dot: !skipsHidden});
  const isSkipped = (name: string): boolean => skipsHidden && TOOL_FOLDERS.includes(name) && !segment.includes(name);

  return {isGlobstar: false, test: name => name === segment || (matches(name) && !isSkipped(name))};
}

function compileGlob(glob: string, options: GlobWalkOptions): Array<GlobPosition> {
  const segments = glob.split(`/`).filter(segment => segment !== `` && segment !== `.`);

  // A folder that matches stands for all that is in it. But `*.js` means files, though a folder may be called chart.js.
  if (!EXTENSION_AT_END.test(glob) && segments.at(-1) !== GLOBSTAR)
    segments.push(GLOBSTAR);

  return GlobPosition.chain(segments.map(segment => compileSegment(segment, options)));
}

/** Follows globs down a tree of folders, one name at a time. */
export class GlobWalk {
  private constructor(private readonly positions: Array<GlobPosition>) {}

  /** @param globs Relative to the folder where the walk begins, with their braces expanded. */
  static begin(globs: Array<string>, options: GlobWalkOptions = {}): GlobWalk {
    return new GlobWalk(globs.flatMap(glob => compileGlob(glob, options)));
  }

  /** Whether a file at this place matches. */
  get isMatch(): boolean {
    return this.positions.some(position => position.isEnd);
  }

  /** Whether a folder at this place may hold a match. */
  get mayHoldMatch(): boolean {
    return this.positions.some(position => !position.isEnd);
  }

  enter(name: string): GlobWalk {
    return new GlobWalk(GlobPosition.consumeAll(this.positions, name));
  }

  /** Whether a file at a path from this place matches. */
  matches(path: string): boolean {
    return path.split(`/`).reduce((walk: GlobWalk, name) => walk.enter(name), this).isMatch;
  }
}
