import {EventEmitter} from 'events';

import type {TerminalSize} from '../../shared/protocol';

/** Enough to show somebody who attaches the prompt that is waiting. */
const RECENT_BYTES = 4096;

export interface TerminalDevice {
  type(keys: Buffer): void;
  resize(size: TerminalSize): void;
}

/** What `yarn bg attach` connects to. It lasts through the script's restarts, and emits `output` with each chunk. */
export class Terminal extends EventEmitter {
  size: TerminalSize = {columns: 120, rows: 30};
  recent = Buffer.alloc(0);

  /** The current launch's pseudo-terminal. */
  device: TerminalDevice | null = null;

  print(chunk: Buffer): void {
    this.recent = Buffer.concat([this.recent, chunk]).subarray(-RECENT_BYTES);
    this.emit(`output`, chunk);
  }

  resize(size: TerminalSize): void {
    this.size = size;
    this.device?.resize(size);
  }
}
