import {describeError} from '@yarn-skein/core/errors';
import {LineStream} from '@yarn-skein/core/output/LineStream';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {type Exit, ProcessScope} from '@yarn-skein/core/process/ProcessScope';
import type {StopOptions, TreeSelector} from '@yarn-skein/core/process/processTree';
import {runShell} from '@yarn-skein/core/process/runShell';
import {execute, type ShellBuiltin} from '@yarnpkg/shell';
import {PassThrough} from 'stream';

import type {Environment} from './environment';

/** How long the start of a line, such as a prompt, waits for its end before it's logged. */
const PARTIAL_LINE_DELAY = 100;

export interface Execution {
  /** Resolves with null if `stop` came first. */
  readonly exited: Promise<Exit | null>;
  /** Resolves when nothing is left of it. */
  stop(options: StopOptions): Promise<void>;
}

export interface ExecutionOptions {
  onOutput?: (stream: StreamName, chunk: Buffer) => void;
  onSpawn?: (pid: number) => void;
  /** Further processes to end when stopping. */
  claim?: TreeSelector;
}

/** The shell's `sleep` would be a timer in the supervisor, and a script of it alone would have no process. */
const sleepInProcess: ShellBuiltin = (args, _, {cwd, environment: env, stdin, stdout, stderr}) => {
  return execute(`env sleep`, args, {cwd, env, stdin, stdout, stderr});
};

/** One run of a command under the supervisor. */
export class ShellExecution implements Execution {
  readonly exited: Promise<Exit | null>;

  private readonly scope: ProcessScope;
  private readonly streams: Array<LineStream>;

  constructor(command: string, args: Array<string>, {cwd, env}: Environment, private readonly options: ExecutionOptions = {}) {
    const scope = this.scope = new ProcessScope({onSpawn: options.onSpawn});
    const [stdout, stderr] = this.streams = [this.makeStream(`stdout`), this.makeStream(`stderr`)];

    if (options.claim)
      scope.claim(options.claim);

    // Watchers such as esbuild's quit when their stdin ends, so it's a pipe that stays open.
    const stdin = new PassThrough().setMaxListeners(0);
    const builtins = process.platform === `win32` ? undefined : {sleep: sleepInProcess};

    this.exited = scope.run(() => runShell(command, args, {cwd, env, stdin, stdout, stderr, builtins})).catch(error => {
      if (!scope.signal.aborted)
        stderr.write(`${describeError(error)}\n`);

      return 1;
    }).then(async code => {
      await this.flush();
      return scope.signal.aborted ? null : scope.explainExit(code);
    });
  }

  async stop(options: StopOptions): Promise<void> {
    await this.scope.stop(options);
    await this.exited;
    await this.flush();

    this.scope.disconnect();
  }

  private async flush(): Promise<void> {
    await Promise.all(this.streams.map(stream => stream.flushLines()));
  }

  private makeStream(name: StreamName): LineStream {
    return new LineStream(chunk => this.options.onOutput?.(name, chunk), {partialLineDelay: PARTIAL_LINE_DELAY});
  }
}
