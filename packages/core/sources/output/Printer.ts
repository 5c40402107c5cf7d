import type {Writable} from 'stream';

import {endsLine, type LineSink} from './LineStream';
import {Spool, type StreamName} from './Spool';

/** Output that is printed with nothing in between. */
interface Block {
  spool: Spool;
  /** More is to come, and later blocks wait for it. */
  isOpen: boolean;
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
    const last = this.blocks.at(-1);
    const block = last && !last.isOpen ? last : this.addBlock(new Spool());

    block.spool.push({stream, chunk: typeof text === `string` ? Buffer.from(text) : text});
    return this.flush();
  }

  printSpool(spool: Spool): Promise<void> {
    this.addBlock(spool);
    return this.flush();
  }

  /** A sink that keeps the turn from the first fragment of a line to its last. */
  makeSink(stream: StreamName): LineSink {
    let openBlock: Block | null = null;

    return chunk => {
      if (openBlock === null && endsLine(chunk))
        return this.print(stream, chunk);

      const block = openBlock ?? this.addBlock(new Spool());
      block.spool.push({stream, chunk});
      block.isOpen = !endsLine(chunk);
      openBlock = block.isOpen ? block : null;

      return this.flush();
    };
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
    if (this.status !== `` && !this.isStatusShown) {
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
