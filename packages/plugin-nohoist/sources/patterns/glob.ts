import {SkeinError} from '@yarn-skein/core/errors';
import micromatch from 'micromatch';

const MAX_LENGTH = 1000;
const MAX_ALTERNATIVES = 1000;
const MAX_STARS_IN_SEGMENT = 6;

const GLOBSTAR = /^\*{2,}$/;

type SegmentTest = (segment: string) => boolean;

/**
 * A place between two segments of a pattern. A chain of names is matched one name at a time, by the set
 * of places that it can have reached, so that chains with a common end can share the work.
 */
export class Position {
  private readonly outcomes = new Map<string, Array<Position>>();

  /** @param step What comes next, or null at the pattern's end. `**` has no test. */
  constructor(private readonly step: {test: SegmentTest | null, next: Position} | null) {}

  get isEnd(): boolean {
    return this.step === null;
  }

  /** This place, and those that it leads to because `**` may stand for nothing. */
  expand(): Array<Position> {
    return this.step?.test === null ? [this, ...this.step.next.expand()] : [this];
  }

  /** The places after a package's name. As in Yarn Classic, a scope is a segment of its own. */
  advance(name: string): Array<Position> {
    let positions = this.outcomes.get(name);

    if (!positions) {
      positions = name.split(`/`).reduce<Array<Position>>((current, segment) => [...new Set(current.flatMap(position => position.consume(segment)))], [this]);
      this.outcomes.set(name, positions);
    }

    return positions;
  }

  private consume(segment: string): Array<Position> {
    if (this.step?.test === null)
      return this.expand();

    return this.step?.test(segment) ? this.step.next.expand() : [];
  }
}

export function compileSegment(segment: string): SegmentTest {
  if (!/[*?[(]/.test(segment))
    return name => name === segment;

  // A regular expression takes a time that grows as the name's length to the power of its stars.
  if ((segment.match(/\*+/g)?.length ?? 0) > MAX_STARS_IN_SEGMENT)
    throw new SkeinError(`"${segment}" has more than the limit of ${MAX_STARS_IN_SEGMENT} wildcards in one name.`);

  return micromatch.matcher(segment.replace(/\*+/g, `*`), {dot: true, nonegate: true, nobrace: true, windows: false});
}

/** An upper bound, which is cheap to get however many there are. */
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

/** The places at which a pattern starts: one or more for each alternative of its braces. */
export function compileGlob(pattern: string): Array<Position> {
  if (pattern.length > MAX_LENGTH)
    throw new SkeinError(`the pattern is longer than the limit of ${MAX_LENGTH} characters.`);

  // In Yarn Classic, `**name` reaches across packages, while `name**` is only `name*`.
  const glob = pattern.replace(/\*{2,}(?=[^*/,}])/g, `{*,*/**/*}`);
  if (!(countAlternatives(glob) <= MAX_ALTERNATIVES))
    throw new SkeinError(`the pattern stands for more than the limit of ${MAX_ALTERNATIVES} alternatives. Use a wildcard in place of some braces.`);

  const end = new Position(null);

  return micromatch.braces(glob, {expand: true}).flatMap(alternative => {
    const segments = alternative.split(`/`).filter((segment, index, all) => !(GLOBSTAR.test(segment) && GLOBSTAR.test(all[index + 1] ?? ``)));
    return segments.reduceRight((next, segment) => new Position({test: GLOBSTAR.test(segment) ? null : compileSegment(segment), next}), end).expand();
  });
}
