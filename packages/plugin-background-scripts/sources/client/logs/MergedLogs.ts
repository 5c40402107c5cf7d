import type {ProjectHome} from '../../shared/state/ProjectHome';

import {type LogLine, LogReader} from './LogReader';

export interface MergedLine extends LogLine {
  id: string;
}

interface OpenLog {
  id: string;
  reader: LogReader;
  /** The lines that have been read and not yet given out, in reverse, so that the next is a cheap `pop`. */
  pending: Array<LogLine>;
}

/** Reads several scripts' logs as one, in time order. */
export class MergedLogs {
  private readonly sources: Array<OpenLog>;

  constructor(home: ProjectHome, ids: Array<string>, private readonly follow = false) {
    if (follow)
      ids.forEach(id => home.prepareSubfolder(home.getLogFolder(id)));

    this.sources = ids.map(id => ({id, reader: new LogReader(home.getLogFolder(id), follow), pending: []}));
  }

  /** Yields what has been logged up to now. A follower calls it again for more. */
  *read(): Generator<MergedLine> {
    // Without an end, reading could chase a fast script forever.
    const end = (Date.now() + 1000) * 1000;

    for (let live = this.sources.filter(source => this.fill(source)); live.length > 0;) {
      const source = live.reduce((a, b) => b.pending.at(-1)!.time < a.pending.at(-1)!.time ? b : a);
      const line = source.pending.pop()!;

      yield {...line, id: source.id};

      if ((line.time > end && line.time <= Date.now() * 1000) || !this.fill(source))
        live = live.filter(other => other !== source);
    }
  }

  /** The last lines that have been logged up to now, out of those since a time in milliseconds. */
  readLast(count: number, since: number, isWanted: (line: LogLine) => boolean = () => true): Array<MergedLine> {
    let lines: Array<MergedLine> = [];

    for (const line of this.read()) {
      if (line.time >= since * 1000 && isWanted(line))
        lines.push(line);

      // Dropping the oldest lines in batches keeps the memory bounded, without a copy for each line.
      if (lines.length > 2 * count)
        lines = lines.slice(lines.length - count);
    }

    return lines.slice(Math.max(0, lines.length - count));
  }

  /** The lines that scripts have begun and not ended, if nothing has been added to them since a time in milliseconds. */
  takeStalledLines(since: number): Array<MergedLine> {
    return this.sources.flatMap(({id, reader}) => reader.takePartialLines(since * 1000).map(line => ({...line, id})));
  }

  close(): void {
    this.sources.forEach(({reader}) => reader.close());
  }

  private fill(source: OpenLog): boolean {
    if (source.pending.length === 0)
      source.pending = source.reader.read().reverse();
    if (source.pending.length === 0 && !this.follow)
      source.pending = source.reader.takePartialLines();

    return source.pending.length > 0;
  }
}

export function decodeLine({bytes}: LogLine): string {
  return Buffer.from(bytes, `latin1`).toString();
}
