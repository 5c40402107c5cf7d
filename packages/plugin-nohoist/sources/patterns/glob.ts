/** The globs of Yarn Classic's `nohoist`, over chains of package names. As there, a scope is a segment of its own. */
import {SkeinError} from '@yarn-skein/core/errors';
import {GlobPosition, type GlobSegment, type SegmentTest} from '@yarn-skein/core/files/GlobPosition';
import micromatch from 'micromatch';

export type {GlobPosition as Position};

const MAX_LENGTH = 1000;
const MAX_ALTERNATIVES = 1000;
const MAX_STARS_IN_SEGMENT = 6;

const GLOBSTAR = /^\*{2,}$/;

const ANY_NAMES: GlobSegment = {isGlobstar: true, test: () => true};

export function compileSegment(segment: string): SegmentTest {
  if (!/[*?[(]/.test(segment))
    return name => name === segment;

  // A regular expression takes a time that grows as the name's length to the power of its stars.
  if ((segment.match(/\*+/g)?.length ?? 0) > MAX_STARS_IN_SEGMENT)
    throw new SkeinError(`"${segment}" has more than the limit of ${MAX_STARS_IN_SEGMENT} wildcards in one name.`);

  return micromatch.matcher(segment.replace(/\*+/g, `*`), {dot: true, nonegate: true, nobrace: true, windows: false});
}

/** An upper bound on the globs that a pattern's braces stand for. Expanding them to find out could take very long. */
function countAlternatives(pattern: string): number {
  const open: Array<{closed: number, current: number}> = [{closed: 0, current: 1}];

  for (const [token] of pattern.matchAll(/\{(-?\d+\.\.-?\d+|.\.\..)(\.\.-?\d+)?\}|[{,}]/g)) {
    const group = open[open.length - 1];

    if (token === `{`) {
      open.push({closed: 0, current: 1});
    } else if (token.length > 1) {
      const [from, to] = token.slice(1, -1).split(`..`).map(end => /\d/.test(end) ? Number(end) : end.charCodeAt(0));
      group.current *= Math.abs(to - from) + 1;
    } else if (open.length > 1 && token === `,`) {
      Object.assign(group, {closed: group.closed + group.current, current: 1});
    } else if (open.length > 1) {
      open.pop();
      open[open.length - 1].current *= group.closed + group.current;
    }
  }

  return open.reduce((product, {closed, current}) => product * (closed + current), 1);
}

function compileSegments(glob: string): Array<GlobSegment> {
  const parts = glob.split(`/`);
  const isRepeatedGlobstar = (part: string, index: number): boolean => GLOBSTAR.test(part) && GLOBSTAR.test(parts[index + 1] ?? ``);

  return parts
    .filter((part, index) => !isRepeatedGlobstar(part, index))
    .map(part => GLOBSTAR.test(part) ? ANY_NAMES : {isGlobstar: false, test: compileSegment(part)});
}

/** The places at which a pattern starts: one or more for each alternative of its braces. */
export function compileGlob(pattern: string): Array<GlobPosition> {
  if (pattern.length > MAX_LENGTH)
    throw new SkeinError(`the pattern is longer than the limit of ${MAX_LENGTH} characters.`);

  // In Yarn Classic, `**name` reaches across packages, while `name**` is only `name*`.
  const glob = pattern.replace(/\*{2,}(?=[^*/,}])/g, `{*,*/**/*}`);

  if (!(countAlternatives(glob) <= MAX_ALTERNATIVES)) {
    const problem = `the pattern stands for more than the limit of ${MAX_ALTERNATIVES} alternatives`;
    throw new SkeinError(`${problem}. Use a wildcard in place of some braces.`);
  }

  const end = new GlobPosition(null);
  return micromatch.braces(glob, {expand: true}).flatMap(alternative => GlobPosition.chain(compileSegments(alternative), end));
}
