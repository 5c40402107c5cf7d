import {findColorLevel} from '@yarn-skein/core/output/colors';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {setColorLevel} from '@yarn-skein/core/system/forcedColors';
import type {Configuration} from '@yarnpkg/core';
import {Transform, type Writable} from 'stream';
import {stripVTControlCharacters} from 'util';

import type {StoredLog} from '../store/format';

const MAX_LOG_SIZE = 32 * 1024 * 1024;

type LogStreams = Record<StreamName, Writable>;

export function replayLog(configuration: Configuration, {hasColors, chunks}: StoredLog, streams: LogStreams): void {
  const losesColors = hasColors && findColorLevel(configuration, streams.stdout) === undefined;

  for (const [name, base64] of chunks) {
    const chunk = Buffer.from(base64, `base64`);
    streams[name === `stdout` ? name : `stderr`].write(losesColors ? stripVTControlCharacters(chunk.toString()) : chunk);
  }
}

/** Stands between a step and its two streams, and keeps what goes through. */
export class LogRecorder implements LogStreams {
  readonly stdout: Transform;
  readonly stderr: Transform;

  private readonly hasColors: boolean;
  private chunks: Array<[StreamName, Array<Buffer>]> = [];
  private size = 0;

  /** @param isHeldBack Nothing is passed on until `release`. */
  constructor(configuration: Configuration, private readonly targets: LogStreams, private isHeldBack: boolean) {
    this.stdout = this.makeStream(`stdout`);
    this.stderr = this.makeStream(`stderr`);

    // The step no longer writes to the terminal itself, and would drop its colours.
    const level = findColorLevel(configuration, targets.stdout);
    this.hasColors = level !== undefined;

    if (level !== undefined)
      setColorLevel(this.stdout, level);
  }

  /** Null if the log is too long to keep. */
  get stored(): StoredLog | null {
    if (this.size > MAX_LOG_SIZE)
      return null;

    const chunks: StoredLog[`chunks`] = this.chunks.map(([name, parts]) => [name, Buffer.concat(parts).toString(`base64`)]);
    return {hasColors: this.hasColors, chunks};
  }

  async flush(): Promise<void> {
    for (const stream of [this.stdout, this.stderr])
      if (stream.writableLength > 0)
        await new Promise(resolve => stream.write(``, resolve));
  }

  release(): void {
    for (const [name, parts] of this.isHeldBack ? this.chunks : [])
      parts.forEach(part => this.targets[name].write(part));

    this.isHeldBack = false;
  }

  /** Yarn's shell pipes a command into a `Transform`. Any other stream it would hand to the command as a descriptor. */
  private makeStream(name: StreamName): Transform {
    const transform: Transform[`_transform`] = (chunk: Buffer, _, callback) => {
      this.keep(name, chunk);

      if (this.isHeldBack || chunk.length === 0)
        callback();
      else
        this.targets[name].write(chunk, () => callback());
    };

    return new Transform({transform}).setMaxListeners(0);
  }

  private keep(name: StreamName, chunk: Buffer): void {
    this.size += chunk.length;

    if (this.size > MAX_LOG_SIZE) {
      this.release();
      this.chunks = [];
    } else if (this.chunks.at(-1)?.[0] === name) {
      this.chunks.at(-1)![1].push(chunk);
    } else if (chunk.length > 0) {
      this.chunks.push([name, [chunk]]);
    }
  }
}
