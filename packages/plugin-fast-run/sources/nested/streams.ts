/**
 * A new Yarn gets descriptors, which its commands share and which outlast any one of them. A builtin gets
 * streams of the shell's own. These functions make up for the difference.
 */
import {openBlockingPipe} from '@yarn-skein/core/system/realPipes';
import {type CreateReadStreamOptions, xfs} from '@yarnpkg/fslib';
import net from 'net';
import {PassThrough, type Readable, Transform, type Writable} from 'stream';
import {setImmediate as nextTurn, setTimeout as delay} from 'timers/promises';

export interface Borrowed<T> {
  stream: T;
  giveBack(): Promise<void> | void;
}

/**
 * The shell would pour such a stream into the first command of the script, whether or not that reads it.
 * Through a real pipe, each command gets what those before it have left. Null if no pipe can be made.
 *
 * @param isOwn Nothing else is going to read the stream, so whatever writes to it mustn't be left waiting.
 */
export function borrowInput(stream: Readable, isOwn: boolean): Borrowed<Readable> | null {
  if (!(stream instanceof Transform))
    return {stream, giveBack: () => {}};

  let pipe: ReturnType<typeof openBlockingPipe>;

  try {
    pipe = openBlockingPipe();
  } catch {
    return null;
  }

  const writer = new net.Socket({fd: pipe.writeFd, readable: false, writable: true}).on(`error`, () => {});
  stream.pipe(writer);

  return {
    stream: xfs.createReadStream(null, {fd: pipe.readFd, autoClose: false} as CreateReadStreamOptions),
    giveBack: () => {
      stream.unpipe(writer);
      writer.destroy();
      xfs.closeSync(pipe.readFd);

      if (isOwn)
        stream.resume();
    },
  };
}

/** For `> file`, the shell ends the file as soon as the builtin returns, whatever is still on its way there. */
async function awaitDrained(stream: PassThrough): Promise<void> {
  await nextTurn();

  while (stream.listenerCount(`data`) > 0 && stream.readableLength + stream.writableLength > 0)
    await delay(1);
}

export function borrowOutput(stream: Writable): Borrowed<Writable> {
  if (stream instanceof PassThrough)
    return {stream: stream.setMaxListeners(0), giveBack: () => awaitDrained(stream)};

  if (!(stream instanceof net.Socket) || stream === process.stdout || stream === process.stderr || Object.hasOwn(stream, `destroy`))
    return {stream, giveBack: () => {}};

  // It's the input of the next command of a pipeline. Node closes it when that command exits, as `head`
  // may do early, and the script's later commands couldn't even start.
  let wasDestroyed = false;

  stream.on(`error`, () => {});
  stream.destroy = () => {
    wasDestroyed = true;
    return stream;
  };

  return {
    stream,
    giveBack: () => {
      Reflect.deleteProperty(stream, `destroy`);

      if (wasDestroyed)
        stream.destroy();
    },
  };
}
