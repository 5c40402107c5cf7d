import {type CreateReadStreamOptions, type CreateWriteStreamOptions, NodeFS, type PortablePath} from '@yarnpkg/fslib';
import type {Writable} from 'stream';

import {DirectOutput} from './DirectOutput';

type ReadStream = ReturnType<NodeFS[`createReadStream`]>;
type WriteStream = ReturnType<NodeFS[`createWriteStream`]>;

/** The files of a script's redirections, which Yarn's shell opens by itself. */
export class ScriptFS extends NodeFS {
  private fail!: (error: Error) => void;

  /** Rejects if a file can't be opened. The shell doesn't listen for that, so it would crash the Yarn of all scripts. */
  readonly failure = new Promise<never>((_, reject) => this.fail = reject);

  constructor(private readonly outputs: {stdout: Writable, stderr: Writable}) {
    super();
  }

  createReadStream(path: PortablePath | null, options?: CreateReadStreamOptions): ReadStream {
    return super.createReadStream(path, options).on(`error`, this.fail);
  }

  /** Opened for real, `/dev/stderr` would be Yarn's own stream and not the script's. */
  createWriteStream(path: PortablePath | null, options?: CreateWriteStreamOptions): WriteStream {
    if (path === `/dev/stdout` || path === `/dev/fd/1`)
      return new DirectOutput(this.outputs.stdout) as Writable as WriteStream;
    if (path === `/dev/stderr` || path === `/dev/fd/2`)
      return new DirectOutput(this.outputs.stderr) as Writable as WriteStream;

    return super.createWriteStream(path, options).on(`error`, this.fail);
  }
}
