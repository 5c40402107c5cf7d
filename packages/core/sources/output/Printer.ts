import type {Writable} from 'stream';

import {endsLine} from './LineStream';
import {Spool, type StreamName} from './Spool';

/** Output that is printed with nothing in between. */
interface Block {
  spool: Spool;
  /** More is to come, and later blocks wait for it. */
  isOpen: boolean;
}

/** One stream of one step. */
export interface LineWriter {
  /** @param mayBreak If the chunk leaves its line unfinished, others may end that line to print their own. */
  write(chunk: Buffer, mayBreak: boolean): Promise<void>;
}

/** A line that is on show without its end, such as a question. */
interface UnfinishedLine {
  stream: StreamName;
  writer: LineWriter;
  /** Gives the bytes that end it. */
  end(): Buffer;
}

/**
 * Shares stdout and stderr among many writers. Blocks are printed in turn, and the promises that writers
 * get hold them back while the reader is slow. A writer is never held back by another's open block,
 * as the two scripts may be waiting for each other; its output is spooled instead.
 */
export class Printer {
  private readonly controller = new AbortController();
  private readonly blocks: Array<Block> = [];
  private printing: Promise<void> | null = null;
  private unfinishedLine: UnfinishedLine | null = null;

  /** A line kept at the bottom of the terminal, and whether it's on the screen now. */
  private status = ``;
  private isStatusShown = false;

  /** Aborted when a reader has gone away, as `head` does. From then on, output is dropped. */
  readonly closed = this.controller.signal;

  constructor(readonly streams: Record<StreamName, Writable>) {
    // These stay for good: an error may come after the last write.
    for (const stream of new Set([streams.stdout, streams.stderr]))
      stream.setMaxListeners(0).on(`error`, () => this.controller.abort());
  }

  print(stream: StreamName, text: string | Buffer): Promise<void> {
    this.breakLine();

    const last = this.blocks.at(-1);
    const block = last && !last.isOpen ? last : this.addBlock(new Spool());

    block.spool.push({stream, chunk: typeof text === `string` ? Buffer.from(text) : text});
    return this.flush();
  }

  printSpool(spool: Spool): Promise<void> {
    this.breakLine();
    this.addBlock(spool);
    return this.flush();
  }

  /**
   * Makes a writer whose lines never mix with others'. After a fragment it keeps the turn until the line's
   * end, unless it allows a break: then `endLine` is called when someone else has something to print.
   */
  makeWriter(stream: StreamName, endLine: () => Buffer): LineWriter {
    let openBlock: Block | null = null;

    const writer: LineWriter = {
      write: (chunk, mayBreak) => {
        if (this.unfinishedLine?.writer === writer)
          this.unfinishedLine = null;

        if (openBlock === null && endsLine(chunk))
          return this.print(stream, chunk);

        if (openBlock === null)
          this.breakLine();

        const block = openBlock ?? this.addBlock(new Spool());
        block.spool.push({stream, chunk});
        block.isOpen = !endsLine(chunk) && !mayBreak;
        openBlock = block.isOpen ? block : null;

        // Others may have queued up while this writer had the turn.
        if (!endsLine(chunk) && mayBreak && block !== this.blocks.at(-1))
          block.spool.push({stream, chunk: endLine()});
        else if (!endsLine(chunk) && mayBreak)
          this.unfinishedLine = {stream, writer, end: endLine};

        return this.flush();
      },
    };

    return writer;
  }

  /** Shows a line on stderr below all other output; an empty one removes it. It must fit the terminal's width. */
  setStatus(status: string): void {
    this.status = status;

    if (this.blocks.length === 0) {
      this.hideStatus();
      this.showStatus();
    }
  }

  /** Resolves when all that can be printed has been. */
  flush(): Promise<void> {
    return this.printing ??= Promise.resolve().then(() => this.printBlocks());
  }

  private breakLine(): void {
    const line = this.unfinishedLine;
    this.unfinishedLine = null;

    if (line !== null)
      void this.print(line.stream, line.end());
  }

  private addBlock(spool: Spool): Block {
    const block = {spool, isOpen: false};
    this.blocks.push(block);
    return block;
  }

  private async printBlocks(): Promise<void> {
    while (this.blocks.length > 0) {
      const [block] = this.blocks;
      const piece = block.spool.shift();

      if (piece === null && block.isOpen)
        break;

      if (piece === null) {
        this.blocks.shift();
      } else if (!this.closed.aborted) {
        this.hideStatus();
        // Waiting for each write also keeps the order when both streams lead to one place.
        await new Promise(resolve => this.streams[piece.stream].write(piece.chunk, resolve));
      }
    }

    if (this.blocks.length === 0)
      this.showStatus();

    this.printing = null;
  }

  private showStatus(): void {
    if (this.status !== `` && !this.isStatusShown && this.unfinishedLine === null) {
      this.streams.stderr.write(this.status);
      this.isStatusShown = true;
    }
  }

  private hideStatus(): void {
    if (this.isStatusShown) {
      this.streams.stderr.write(`\r\x1b[2K`);
      this.isStatusShown = false;
    }
  }
}
