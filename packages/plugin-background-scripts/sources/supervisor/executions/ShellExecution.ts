import {describeError} from '@yarn-skein/core/errors';
import {LineStream} from '@yarn-skein/core/output/LineStream';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {type Exit, ProcessScope} from '@yarn-skein/core/process/ProcessScope';
import {runShell} from '@yarn-skein/core/process/runShell';
import {type StopOptions} from '@yarn-skein/core/system/processTree';
import {trySignal} from '@yarn-skein/core/system/trySignal';
import {execute, type ShellBuiltin} from '@yarnpkg/shell';
import {PassThrough} from 'stream';

import type {Environment} from '../launch/environment';

import type {CommandExecution, ExecutionOptions} from './CommandExecution';

/** How long the start of a line, such as a prompt, waits for its end before it's logged. */
const PARTIAL_LINE_DELAY = 100;

/** The shell's `sleep` would be a timer in the supervisor, and a script of it alone would have no process. */
const sleepInProcess: ShellBuiltin = (args, _, {cwd, environment: env, stdin, stdout, stderr}) => {
  return execute(`env sleep`, args, {cwd, env, stdin, stdout, stderr});
};

export interface ShellExecutionOptions extends ExecutionOptions {
  /** Gets the output as it comes, before it's grouped into lines. */
  onRawOutput?: (chunk: Buffer) => void;
}

/** One run of a command under the supervisor. */
export class ShellExecution implements CommandExecution {
  readonly exited: Promise<Exit | null>;

  /** Watchers such as esbuild's quit when their stdin ends, so it's a pipe that stays open. */
  readonly stdin = new PassThrough().setMaxListeners(0);

  /** The last process that the shell has started. */
  pid: number | null = null;

  private readonly scope: ProcessScope;
  private readonly streams: Array<LineStream>;

  constructor(
    command: string,
    args: Array<string>,
    {cwd, env}: Pick<Environment, `cwd` | `env`>,
    private readonly options: ShellExecutionOptions = {},
  ) {
    const scope = this.scope = new ProcessScope({
      onSpawn: pid => {
        this.pid = pid;
        options.onSpawn?.(pid);
      },
    });

    if (options.claim)
      scope.claim(options.claim);

    this.streams = [this.makeStream(`stdout`), this.makeStream(`stderr`)];

    const [stdout, stderr] = this.streams.map(stream => this.tap(stream));
    const builtins = process.platform === `win32` ? undefined : {sleep: sleepInProcess};

    this.exited = scope.run(() => runShell(command, args, {cwd, env, stdin: this.stdin, stdout, stderr, builtins})).catch(error => {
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

  /**
   * Tidies up after a command that has exited. Unlike `stop`, it doesn't list the system's processes, which
   * is slow on macOS and Windows. A daemon that is missed has the script's marker, and ends with the script.
   */
  discard(): void {
    if (this.pid !== null && process.platform !== `win32`)
      trySignal(-this.pid, `SIGKILL`);

    this.scope.disconnect();
  }

  private async flush(): Promise<void> {
    await Promise.all(this.streams.map(stream => stream.flushLines()));
  }

  private makeStream(name: StreamName): LineStream {
    return new LineStream(chunk => void this.options.onOutput?.(name, chunk), {partialLineDelay: PARTIAL_LINE_DELAY});
  }

  private tap(lines: LineStream): LineStream | PassThrough {
    const {onRawOutput} = this.options;
    if (onRawOutput === undefined)
      return lines;

    const raw = new PassThrough().setMaxListeners(0);
    raw.on(`data`, onRawOutput).pipe(lines);
    return raw;
  }
}
