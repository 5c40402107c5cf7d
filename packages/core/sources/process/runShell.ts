import type {PortablePath} from '@yarnpkg/fslib';
import {parseShell, type ShellLine} from '@yarnpkg/parsers';
import {execute, globUtils, type ShellBuiltin, ShellError} from '@yarnpkg/shell';
import type {Readable, Writable} from 'stream';
import {setTimeout as delay} from 'timers/promises';

import {SkeinError} from '../errors';
import {getCurrentJob} from '../seams/spawn';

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
    return await execute(command, args, {...options, builtins: {sleep, ...options.builtins}});
  } catch (error) {
    // A syntax error is the user's to fix, and shouldn't come with a stack trace.
    checkSyntax(command, `Invalid script`);
    throw error;
  }
}
