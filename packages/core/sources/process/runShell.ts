import {type CreateWriteStreamOptions, NodeFS, type PortablePath} from '@yarnpkg/fslib';
import {parseShell, type ShellLine} from '@yarnpkg/parsers';
import {execute, globUtils, type ShellBuiltin, ShellError} from '@yarnpkg/shell';
import type {WriteStream} from 'fs';
import {type Readable, Transform, type Writable} from 'stream';
import {setTimeout as delay} from 'timers/promises';

import {SkeinError} from '../errors';
import {getCurrentJob} from '../seams/spawn';

import {DirectOutput} from './DirectOutput';
import {getColorLevel} from './forcedColors';

export interface Stdio {
  stdin: Readable | null;
  stdout: Writable;
  stderr: Writable;
}

export interface ShellOptions extends Stdio {
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  builtins?: Record<string, ShellBuiltin>;
}

/** The shell's own `sleep` is a timer that nothing can cancel. */
const sleep: ShellBuiltin = async ([time]) => {
  if (time === undefined)
    throw new ShellError(`sleep: missing operand`);
  if (Number.isNaN(Number(time)))
    throw new ShellError(`sleep: invalid time interval '${time}'`);

  return await delay(Number(time) * 1000, 0, {signal: getCurrentJob()?.signal});
};

/** The shell opens the target of a redirection itself, so `> /dev/stderr` would mean Yarn's own stream and not the script's. */
class ScriptFS extends NodeFS {
  constructor(private readonly stdio: Stdio) {
    super();
  }

  createWriteStream(path: PortablePath | null, options?: CreateWriteStreamOptions): WriteStream {
    if (path === `/dev/stdout` || path === `/dev/fd/1`)
      return new DirectOutput(this.stdio.stdout) as Writable as WriteStream;
    if (path === `/dev/stderr` || path === `/dev/fd/2`)
      return new DirectOutput(this.stdio.stderr) as Writable as WriteStream;

    return super.createWriteStream(path, options);
  }
}

/** Only a job's launcher knows what to do with a `DirectOutput`, and it only needs one to force colours. */
function markDirectOutput({stdout, stderr}: Stdio): Partial<Stdio> {
  const isNeeded = getCurrentJob() !== undefined && stdout instanceof Transform && getColorLevel(stdout) !== undefined;
  return isNeeded ? {stdout: new DirectOutput(stdout), stderr: new DirectOutput(stderr)} : {};
}

/** Throws if Yarn's shell can't parse the command. `origin` leads the error message. */
export function checkSyntax(command: string, origin: string): ShellLine {
  try {
    return parseShell(command, globUtils);
  } catch (error) {
    const position = /\(line \d+, column \d+\)/.exec((error as Error).message)?.[0] ?? ``;
    throw new SkeinError(`${origin}: Yarn's shell can't parse ${JSON.stringify(command)} ${position}. Check its quotes and operators.`);
  }
}

/** Runs a command in Yarn's shell. Inside a `ProcessScope`, stopping the scope makes it throw. */
export async function runShell(command: string, args: Array<string>, options: ShellOptions): Promise<number> {
  getCurrentJob()?.signal.throwIfAborted();

  try {
    const builtins = {sleep, ...options.builtins};
    return await execute(command, args, {...options, ...markDirectOutput(options), builtins, baseFs: new ScriptFS(options)});
  } catch (error) {
    // A syntax error is the user's to fix, and shouldn't come with a stack trace.
    checkSyntax(command, `Invalid script`);
    throw error;
  }
}
