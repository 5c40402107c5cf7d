/**
 * Node connects its children with sockets, and Linux can't open a socket by a path such as /dev/stdout.
 * Node can't make a pipe either, but it can open a named one, which the system's `mkfifo` makes.
 */
import {npath} from '@yarnpkg/fslib';
import {spawnSync} from 'child_process';
// eslint-disable-next-line no-restricted-imports -- fslib only opens files with flags that have a name
import fs from 'fs';
import net from 'net';
import {tmpdir} from 'os';

/** Opens a file only to refer to it later, so that it counts as neither a reader nor a writer. Node has no name for it. */
const O_PATH = 0o10000000;

const BATCH_SIZE = 16;

export interface RealPipe {
  reader: net.Socket;
  /** For the child. The caller closes it once the child has it. */
  writeFd: number;
}

/** Descriptors of named pipes that nobody has open. Their names are gone, so nothing is left to clean up. */
const idle: Array<number> = [];

let isAvailable = process.platform === `linux`;

function makeBatch(): void {
  const folder = fs.mkdtempSync(npath.join(tmpdir(), `skein-pipes-`));

  try {
    const paths = Array.from({length: BATCH_SIZE}, (_, index) => npath.join(folder, `${index}`));
    spawnSync(`mkfifo`, [`-m`, `600`, ...paths], {stdio: `ignore`, env: {PATH: `/usr/bin:/bin:${process.env.PATH}`}});

    idle.push(...paths.map(fifo => fs.openSync(fifo, O_PATH)));
  } finally {
    fs.rmSync(folder, {recursive: true, force: true});
  }
}

function open(handle: number): RealPipe {
  const fifo = `/proc/self/fd/${handle}`;

  // Opening one end waits for the other, unless it's a reader that doesn't block.
  const readFd = fs.openSync(fifo, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  const writeFd = fs.openSync(fifo, fs.constants.O_WRONLY);
  const reader = new net.Socket({fd: readFd, readable: true, writable: false});

  // Unless the end was reached, a process still has the pipe, and would write into the output of its next user.
  reader.once(`close`, () => reader.readableEnded ? idle.push(handle) : fs.closeSync(handle));

  return {reader, writeFd};
}

/** Both ends of a new pipe, as plain descriptors that block. It throws where no pipe can be made. */
export function openBlockingPipe(): {readFd: number, writeFd: number} {
  if (!isAvailable)
    throw new Error(`Named pipes aren't available`);
  if (idle.length === 0)
    makeBatch();

  const handle = idle.pop()!;
  const fifo = `/proc/self/fd/${handle}`;

  // While one descriptor is open for both, opening either end doesn't wait for the other.
  const bothFd = fs.openSync(fifo, fs.constants.O_RDWR);
  const pipe = {readFd: fs.openSync(fifo, fs.constants.O_RDONLY), writeFd: fs.openSync(fifo, fs.constants.O_WRONLY)};

  fs.closeSync(bothFd);
  fs.closeSync(handle);

  return pipe;
}

/** Null where Node's own sockets do as well, as on macOS, or where no pipe can be made. */
export function tryOpenRealPipe(): RealPipe | null {
  try {
    if (isAvailable && idle.length === 0)
      makeBatch();

    return isAvailable ? open(idle.pop()!) : null;
  } catch {
    isAvailable = false;
    return null;
  }
}
