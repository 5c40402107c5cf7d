import {remove} from '@yarn-skein/core/files/remove';
import {type NativePath, npath, xfs} from '@yarnpkg/fslib';

import {getCursorPath, getSegmentPath, listSegments, type LogStream, parseFlag} from '../../shared/logSegments';

export interface LogLine {
  /** Microseconds since 1970. */
  time: number;
  stream: LogStream;
  /** One character for each byte, so that any output is given back as it was. */
  bytes: string;
}

const READ_SIZE = 256 * 1024;

/** A longer line is given in pieces. */
const MAX_LINE_LENGTH = 16 * 1024 * 1024;

/** Reads one script's log from its start, across segments. */
export class LogReader {
  private readonly buffer = Buffer.allocUnsafe(READ_SIZE);
  private readonly partialLines = new Map<LogStream, LogLine>();

  private segment = 0;
  private fd: number | null = null;
  private position = 0;
  private partialRecord = ``;

  /** @param holdsSegments Keeps rotation from deleting what hasn't been read. */
  constructor(private readonly folder: NativePath, private readonly holdsSegments: boolean) {
    this.moveCursor(0);
  }

  /** The next lines. None means that the reader has caught up. */
  read(): Array<LogLine> {
    while (true) {
      // Listed before the read: only a segment that already had a successor is sure to be complete.
      const next = listSegments(this.folder).find(segment => segment > this.segment);
      const text = this.readChunk();

      if (text !== ``) {
        const lines = this.parse(text);
        if (lines.length > 0)
          return lines;
      } else if (next === undefined) {
        return [];
      } else {
        this.open(next);
      }
    }
  }

  /** The lines that the script has begun and not ended, out of those that were last added to before a time. */
  takePartialLines(before = Infinity): Array<LogLine> {
    const lines = [...this.partialLines.values()].filter(({time}) => time < before);
    lines.forEach(({stream}) => this.partialLines.delete(stream));

    return lines;
  }

  close(): void {
    if (this.fd !== null)
      xfs.closeSync(this.fd);

    this.fd = null;
    remove(npath.toPortablePath(getCursorPath(this.folder, this.segment)));
  }

  private readChunk(): string {
    if (this.fd === null)
      return ``;

    // Someone has emptied the file.
    if (xfs.fstatSync(this.fd).size < this.position)
      [this.position, this.partialRecord] = [0, ``];

    const length = xfs.readSync(this.fd, this.buffer, 0, READ_SIZE, this.position);
    this.position += length;

    return this.buffer.toString(`latin1`, 0, length);
  }

  private parse(text: string): Array<LogLine> {
    const records = (this.partialRecord + text).split(`\n`);
    const lines: Array<LogLine> = [];

    this.partialRecord = records.pop()!;

    for (const record of records) {
      const match = /^(\d+) ([oesOE]) /.exec(record);
      if (match === null)
        continue;

      const [header, time, flag] = match;
      const stream = parseFlag(flag);
      const start = this.partialLines.get(stream)?.bytes ?? ``;
      const line = {time: Number(time), stream, bytes: start + record.slice(header.length)};

      if ((flag === `O` || flag === `E`) && line.bytes.length < MAX_LINE_LENGTH) {
        this.partialLines.set(stream, line);
      } else {
        this.partialLines.delete(stream);
        lines.push(line);
      }
    }

    return lines;
  }

  private open(segment: number): void {
    this.moveCursor(segment);
    this.close();

    [this.segment, this.position, this.partialRecord] = [segment, 0, ``];

    try {
      this.fd = xfs.openSync(npath.toPortablePath(getSegmentPath(this.folder, segment)), `r`);
    } catch {
      // It has been deleted since it was listed.
    }
  }

  private moveCursor(segment: number): void {
    if (!this.holdsSegments)
      return;

    try {
      xfs.writeFileSync(npath.toPortablePath(getCursorPath(this.folder, segment)), ``, {mode: 0o600});
    } catch {
      // Following still works on a full disk, so long as it keeps up.
    }
  }
}
