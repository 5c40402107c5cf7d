import {isTerminal} from '@yarn-skein/core/output/colors';
import type {Readable} from 'stream';
import type {ReadStream} from 'tty';

export const CTRL_C = 0x03;

/** Takes keys as they are typed, with no echo and with Ctrl-C as a key. Returns a function that gives the keyboard back. */
export function readKeys(stdin: Readable, onKeys: (keys: Buffer) => void): () => void {
  const keyboard = isTerminal(stdin) ? stdin as ReadStream : null;

  keyboard?.setRawMode(true);
  stdin.on(`data`, onKeys).resume();

  return () => {
    stdin.off(`data`, onKeys).pause();
    keyboard?.setRawMode(false);
  };
}
