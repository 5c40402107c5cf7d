import {Transform, type TransformCallback} from 'stream';

export const NEWLINE = 0x0a;

/** A longer line is passed on in fragments, so that an endless one can't fill the memory. */
const MAX_HELD_BYTES = 1024 * 1024;

/**
 * Takes one or more whole lines, or else a fragment that doesn't end with a newline. Its promise holds the writer back.
 *
 * @param isStalled The fragment is passed on because its end is late, and not because it's long.
 */
export type LineSink = (chunk: Buffer, isStalled: boolean) => Promise<void> | void;

export function endsLine(chunk: Buffer): boolean {
  return chunk[chunk.length - 1] === NEWLINE;
}

/** How many of the last bytes are the start of a UTF-8 character whose end is missing. */
function countCutBytes(chunk: Buffer): number {
  for (let count = 1; count <= Math.min(3, chunk.length); count++) {
    const byte = chunk[chunk.length - count];
    const characterLength = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 1;

    const isContinuation = (byte & 0xc0) === 0x80;
    if (!isContinuation)
      return count < characterLength ? count : 0;
  }

  return 0;
}

/** Regroups what a script writes into lines. It's a `Transform` because Yarn's shell only pipes into those. */
export class LineStream extends Transform {
  private held: Array<Buffer> = [];
  private heldBytes = 0;
  private isMidLine = false;
  private timer: NodeJS.Timeout | undefined;

  /** @param options.partialLineDelay Milliseconds after which the start of a line is passed on without its end. */
  constructor(private readonly sink: LineSink, private readonly options: {partialLineDelay?: number} = {}) {
    super();
    // Every command of a script pipes into the same stream.
    this.setMaxListeners(0);
  }

  _transform(chunk: Buffer, _encoding: BufferEncoding, callback: TransformCallback): void {
    const pending = this.consume(chunk);

    if (pending)
      pending.then(() => callback(), callback);
    else
      callback();
  }

  /** Waits for all that was written, and ends an unfinished line. The stream stays usable. */
  async flushLines(): Promise<void> {
    if (this.writableLength > 0)
      await new Promise(resolve => this.write(Buffer.alloc(0), resolve));

    if (this.heldBytes > 0 || this.isMidLine)
      await this.release([Buffer.of(NEWLINE)]);
  }

  private consume(chunk: Buffer): Promise<void> | void {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    const pending = end > 0 ? this.release([chunk.subarray(0, end)]) : undefined;

    if (end < chunk.length) {
      this.held.push(chunk.subarray(end));
      this.heldBytes += chunk.length - end;

      if (this.options.partialLineDelay !== undefined)
        this.timer ??= setTimeout(() => void this.releaseFragment(true), this.options.partialLineDelay);
    }

    return this.heldBytes > MAX_HELD_BYTES ? this.releaseFragment(false) : pending;
  }

  /** Passes on what is held, but for a character that isn't whole yet. */
  private releaseFragment(isStalled: boolean): Promise<void> | void {
    const held = this.takeHeld([]);
    const end = held.length - countCutBytes(held);

    this.held = [held.subarray(end)];
    this.heldBytes = held.length - end;

    if (end === 0)
      return undefined;

    this.isMidLine = true;
    return this.sink(held.subarray(0, end), isStalled);
  }

  /** Passes on what is held, with the given end of its line. */
  private release(tail: Array<Buffer>): Promise<void> | void {
    this.isMidLine = false;
    return this.sink(this.takeHeld(tail), false);
  }

  private takeHeld(tail: Array<Buffer>): Buffer {
    const parts = [...this.held, ...tail];

    clearTimeout(this.timer);

    this.timer = undefined;
    this.held = [];
    this.heldBytes = 0;

    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }
}
