/** Tells whether one name, which has no slash, matches a part of a glob. */
export type SegmentTest = (segment: string) => boolean;

/** The part of a glob between two slashes. */
export interface GlobSegment {
  /** It's `**`, which stands for any number of names that pass the test. */
  isGlobstar: boolean;
  test: SegmentTest;
}

/**
 * A place between two segments of a glob. A path is matched one name at a time, by the set of places that it can have
 * reached. Unlike a regular expression for the whole path, this can tell that nothing below a folder will ever match.
 */
export class GlobPosition {
  private afterPath?: Map<string, Array<GlobPosition>>;

  /** @param ahead What comes next, or null at the glob's end. */
  constructor(private readonly ahead: {segment: GlobSegment, next: GlobPosition} | null) {}

  /** The places at which a glob of these segments starts. Several globs may share an `end`. */
  static chain(segments: Array<GlobSegment>, end = new GlobPosition(null)): Array<GlobPosition> {
    const start = segments.reduceRight((next, segment) => new GlobPosition({segment, next}), end);
    return start.expand();
  }

  /** The places that one more name leads to from any of these. */
  static consumeAll(positions: Array<GlobPosition>, name: string): Array<GlobPosition> {
    return [...new Set(positions.flatMap(position => position.consume(name)))];
  }

  get isEnd(): boolean {
    return this.ahead === null;
  }

  /** This place, and those that it leads to because `**` may stand for nothing. */
  expand(): Array<GlobPosition> {
    return this.ahead?.segment.isGlobstar ? [this, ...this.ahead.next.expand()] : [this];
  }

  /** The places after a path of one or more names. The answer is kept, for callers that ask about the same paths often. */
  advance(path: string): Array<GlobPosition> {
    this.afterPath ??= new Map();

    let positions = this.afterPath.get(path);

    if (positions === undefined) {
      positions = path.split(`/`).reduce(GlobPosition.consumeAll, [this as GlobPosition]);
      this.afterPath.set(path, positions);
    }

    return positions;
  }

  private consume(name: string): Array<GlobPosition> {
    if (!this.ahead?.segment.test(name))
      return [];

    return this.ahead.segment.isGlobstar ? this.expand() : this.ahead.next.expand();
  }
}
