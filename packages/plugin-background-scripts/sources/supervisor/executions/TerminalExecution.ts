/**
 * Node can't make a pseudo-terminal, and the system's `script` can:
 *
 *   supervisor ──pipes──▶ script ──terminal──▶ runner (runOnTerminal.ts, with Yarn's shell) ──▶ the command
 */
import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {type StopOptions, stopTree} from '@yarn-skein/core/system/processTree';
import {trySignal} from '@yarn-skein/core/system/trySignal';
import {withinTime} from '@yarn-skein/core/system/withinTime';
import {execFile} from 'child_process';
import path from 'path';

import {RUNNER_FILE, type TerminalSize} from '../../shared/protocol';
import type {Environment} from '../launch/environment';
import {pollFor} from '../waiting';

import type {CommandExecution, ExecutionOptions} from './CommandExecution';
import {ShellExecution} from './ShellExecution';
import {stopProcess} from './stopProcess';
import type {Terminal, TerminalDevice} from './Terminal';

/** The runner's first line tells its pid and its terminal. It's taken out of the output. */
const GREETING = /^(\d+) (\S+)\r?\n/m;

const GREETING_TIMEOUT = 2000;
const DRAIN_TIMEOUT = 1000;

function getScriptArguments(line: string): Array<string> {
  // The `script` of macOS and the BSDs takes other arguments, and refuses the socket that Node gives it as stdin.
  return process.platform === `linux`
    ? [`script`, `-qefc`, line, `/dev/null`]
    : [`bash`, `-c`, `exec script -q /dev/null /bin/sh -c "$0" < <(cat)`, line];
}

export class TerminalExecution implements CommandExecution, TerminalDevice {
  readonly exited: Promise<Exit | null>;

  private readonly script: ShellExecution;
  private runner: {pid: number, device: string} | null = null;
  private isGreetingLogged = false;
  private earlyOutput = ``;
  private hasExited = false;

  constructor(
    command: string,
    {cwd, env, binFolder}: Environment,
    private readonly terminal: Terminal,
    private readonly options: ExecutionOptions,
  ) {
    // `script` would start the user's SHELL, and the runner would obey NODE_OPTIONS. Both are meant for the command,
    // so they are handed to the runner as an argument instead.
    const {SHELL = null, NODE_OPTIONS = null} = env;
    const scriptEnv = {TERM: `xterm-256color`, ...env, SHELL: `/bin/sh`, NODE_OPTIONS: undefined};

    const runner = [process.execPath, path.join(binFolder, RUNNER_FILE), `terminal`, command, JSON.stringify({SHELL, NODE_OPTIONS})];
    const {columns, rows} = terminal.size;
    const line = `echo $$ $(tty); stty cols ${columns} rows ${rows}; exec ${runner.map(quoteArgument).join(` `)}`;

    const [program, ...args] = getScriptArguments(line);

    this.script = new ShellExecution(program, args, {cwd, env: scriptEnv}, {
      ...options,
      onRawOutput: chunk => this.show(chunk),
      onOutput: (stream, chunk) => this.log(stream, chunk),
    });

    this.exited = this.script.exited.finally(() => this.hasExited = true);
    terminal.device = this;
  }

  type(keys: Buffer): void {
    this.script.stdin.write(keys);
  }

  resize({columns, rows}: TerminalSize): void {
    const deviceFlag = process.platform === `linux` ? `-F` : `-f`;

    if (this.runner !== null)
      execFile(`stty`, [deviceFlag, this.runner.device, `cols`, `${columns}`, `rows`, `${rows}`], () => {});
  }

  /** `script` answers a signal by killing all that is on its terminal, so it goes last. */
  async stop(options: StopOptions): Promise<void> {
    this.terminal.device = null;

    await pollFor(GREETING_TIMEOUT, () => this.runner !== null || this.hasExited);

    if (this.runner !== null && !this.hasExited) {
      await this.stopRunner(this.runner.pid, options);
      await withinTime(this.exited, DRAIN_TIMEOUT);
    }

    await this.script.stop(options);
  }

  private async stopRunner(pid: number, options: StopOptions): Promise<void> {
    if (options.target === `main`) {
      // This only tells the runner to start nothing more.
      trySignal(pid, `SIGTERM`);
      await stopTree(info => info.parent === pid, options);
    }

    const rest: StopOptions = {...options, target: `all`};
    const {claim = () => false} = this.options;

    await stopTree((info, table) => info.pid === pid || (info.pid !== this.script.pid && claim(info, table)), rest);

    // Stopping the tree misses the runner where the system's processes can't be listed.
    await stopProcess(pid, rest);
  }

  private show(chunk: Buffer): void {
    if (this.runner !== null)
      return this.terminal.print(chunk);

    this.earlyOutput += chunk.toString(`latin1`);

    const [greeting, pid, device] = GREETING.exec(this.earlyOutput) ?? [];
    if (greeting === undefined)
      return;

    this.runner = {pid: Number(pid), device};
    this.terminal.print(Buffer.from(this.earlyOutput.replace(greeting, ``), `latin1`));
  }

  private log(stream: `stdout` | `stderr`, chunk: Buffer): void {
    // A terminal ends lines with two characters.
    let text = chunk.toString(`latin1`).replaceAll(`\r\n`, `\n`);

    if (!this.isGreetingLogged && GREETING.test(text)) {
      this.isGreetingLogged = true;
      text = text.replace(GREETING, ``);
    }

    if (text !== ``)
      this.options.onOutput?.(stream, Buffer.from(text, `latin1`));
  }
}
