import {isTerminal} from '@yarn-skein/core/output/colors';
import {TerminalFilter} from '@yarn-skein/core/output/TerminalFilter';
import {onInterrupt} from '@yarn-skein/core/process/signals';
import type {Readable, Writable} from 'stream';
import type {WriteStream} from 'tty';

import {readKeys} from './readKeys';
import type {Reply} from './request';

/** Ctrl-], as in telnet. Few programs have a use for it. */
const DETACH_KEY = 0x1d;

/** Undoes what a script may have switched on: styles, a hidden cursor, the other screen, the mouse and bracketed paste. */
const RESET_MODES = `\x1b[0m\x1b[?25h\x1b[?1047l\x1b[?1000l\x1b[?1002l\x1b[?1006l\x1b[?2004l`;

/** Resolves with true when the user detaches, and with false if the script ends first. */
export async function attachToTerminal({channel, first}: Reply, {stdin, stdout}: {stdin: Readable, stdout: Writable}): Promise<boolean> {
  const screen = isTerminal(stdout) ? stdout as WriteStream : null;
  let isDetached = false;

  const detach = (): void => {
    isDetached = true;
    channel.close();
  };

  const sendSize = (): void => {
    if (screen?.columns && screen.rows)
      channel.send({type: `resize`, columns: screen.columns, rows: screen.rows});
  };

  // What was printed earlier may hold questions to the terminal, whose answers would now be typed into the script.
  if (first.type === `output`)
    stdout.write(Buffer.from(new TerminalFilter().write(Buffer.from(first.base64, `base64`).toString(`latin1`)), `latin1`));

  sendSize();
  stdout.on(`resize`, sendSize).on(`error`, detach);
  stdin.on(`end`, detach);

  const stopListening = onInterrupt(detach);

  const stopReading = readKeys(stdin, keys => {
    const end = keys.indexOf(DETACH_KEY);
    channel.send({type: `input`, base64: keys.subarray(0, end === -1 ? keys.length : end).toString(`base64`)});

    if (end !== -1)
      detach();
  });

  for (let message = await channel.receive(); message !== null; message = await channel.receive())
    if (message.type === `output`)
      stdout.write(Buffer.from(message.base64, `base64`));

  stopReading();
  stopListening();
  stdout.off(`resize`, sendSize);
  screen?.write(RESET_MODES);

  return isDetached;
}
