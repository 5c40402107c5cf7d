import {remove} from '@yarn-skein/core/files/remove';
import {endsLine, NEWLINE} from '@yarn-skein/core/output/LineStream';
import fs from 'fs';

import {FLAGS, getSegmentPath, getSegmentSize, listSegments, type LogStream, pruneSegments} from '../shared/logSegments';
import type {ProjectHome} from '../shared/state/ProjectHome';

const RETRY_INTERVAL = 1000;

let lastTime = 0;

/** Never repeats within a supervisor, so that merged logs keep the order in which lines arrived. */
function getTimestamp(): number {
  return lastTime = Math.max(lastTime + 1, Date.now() * 1000);
}

function encode(stream: LogStream, chunk: Buffer): Buffer {
  const flag = FLAGS[stream];

  if (!endsLine(chunk))
    return Buffer.concat([Buffer.from(`${getTimestamp()} ${flag.toUpperCase()} `), chunk, Buffer.of(NEWLINE)]);

  const prefix = `${getTimestamp()} ${flag} `;
  return Buffer.from(`${prefix}${chunk.toString(`latin1`, 0, chunk.length - 1).replaceAll(`\n`, `\n${prefix}`)}\n`, `latin1`);
}

/** Appends to a script's log. Writes are synchronous, which holds a fast script back without any buffer. */
export class LogWriter {
  private readonly folder: string;
  private fd: number | null = null;
  private segment = 0;
  private mayHaveBacklog = false;
  private failure: {code: string, retryAt: number} | null = null;

  constructor(private readonly home: ProjectHome, id: string, private readonly limit: number) {
    this.folder = home.getLogFolder(id);
  }

  /** Never throws: when the disk is full, output is dropped, and the script lives on. */
  write(stream: LogStream, chunk: Buffer): void {
    if (this.failure !== null && performance.now() < this.failure.retryAt)
      return;

    try {
      if (this.failure !== null) {
        const notice = `Skein: some output is missing here, as the log couldn't be written (${this.failure.code}).\n`;
        this.append(encode(`skein`, Buffer.from(notice)));
      }

      this.failure = null;
      this.append(encode(stream, chunk));
    } catch (error) {
      // The segment may end in half a record, so the next write starts another.
      this.failure = {code: (error as NodeJS.ErrnoException).code ?? `unknown error`, retryAt: performance.now() + RETRY_INTERVAL};
      this.close();
    }
  }

  /** Adds a line of Skein's own. */
  note(text: string): void {
    this.write(`skein`, Buffer.from(`Skein: ${text}.\n`));
  }

  /** Deletes what was only kept for a follower that has since caught up. */
  prune(): void {
    this.mayHaveBacklog &&= pruneSegments(this.folder, this.limit);
  }

  close(): void {
    if (this.fd === null)
      return;

    if (fs.fstatSync(this.fd).size === 0)
      remove(getSegmentPath(this.folder, this.segment));

    fs.closeSync(this.fd);
    this.fd = null;
  }

  private append(records: Buffer): void {
    for (let start = 0; start < records.length;) {
      const stats = this.fd === null ? null : fs.fstatSync(this.fd);

      // A file with no links has been deleted.
      const room = stats === null || stats.nlink === 0 ? 0 : getSegmentSize(this.limit) - stats.size;
      const fitting = room > 0 ? records.lastIndexOf(NEWLINE, start + room - 1) + 1 : 0;

      if (fitting <= start && (room <= 0 || stats!.size > 0)) {
        this.rotate();
        continue;
      }

      const end = Math.max(fitting, records.indexOf(NEWLINE, start) + 1);
      fs.writeFileSync(this.fd!, records.subarray(start, end));
      start = end;
    }
  }

  private rotate(): void {
    this.close();

    if (!fs.existsSync(this.folder))
      this.home.prepareSubfolder(this.folder);

    // Counting from the clock keeps the numbers rising for a follower even after the folder is deleted.
    this.segment = (Math.max(this.segment, listSegments(this.folder).at(-1) ?? 0) || Date.now()) + 1;
    this.fd = fs.openSync(getSegmentPath(this.folder, this.segment), `a`, 0o600);

    this.mayHaveBacklog = pruneSegments(this.folder, this.limit);
  }
}
