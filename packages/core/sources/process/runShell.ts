import type {PortablePath} from '@yarnpkg/fslib';
import {parseShell, type ShellLine} from '@yarnpkg/parsers';
import {execute, globUtils, type ShellBuiltin, ShellError, type UserOptions} from '@yarnpkg/shell';
import {type Readable, Transform, type Writable} from 'stream';
import {setTimeout as delay} from 'timers/promises';

import {SkeinError} from '../errors';
import {isInInnerYarn} from '../seams/innerYarn';
import {getCurrentJob} from '../seams/spawn';
import {getColorLevel, setColorLevel} from '../system/forcedColors';

import {DirectOutput} from './DirectOutput';
import {ScriptFS} from './ScriptFS';

export interface Stdio {
  stdin: Readable | null;
  stdout: Writable;
  stderr: Writable;
}

export interface ShellOptions extends Stdio {
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  builtins?: Record<string, ShellBuiltin>;
  glob?: UserOptions[`glob`];
}

/** What the shell makes of a command that a signal has ended. */
const KILLED_BY_SIGNAL = 129;

/** Unwinds the script of an inner Yarn, where a real one's process would have died. */
class InnerYarnExit extends Error {
  constructor(readonly exitCode: number) {
    super(`The script was ended`);
  }
}

/** The shell's own `sleep` is a timer that nothing can cancel. */
const sleep: ShellBuiltin = async ([time]) => {
  if (time === undefined)
    throw new ShellError(`sleep: missing operand`);
  if (Number.isNaN(Number(time)))
    throw new ShellError(`sleep: invalid time interval '${time}'`);

  const job = getCurrentJob();
  if (job !== undefined || !isInInnerYarn())
    return await delay(Number(time) * 1000, 0, {signal: job?.signal});

  // A signal would end a real nested Yarn that sleeps, and its caller would go on.
  const controller = new AbortController();
  const abort = (): void => controller.abort();

  process.on(`SIGINT`, abort).on(`SIGTERM`, abort);

  try {
    return await delay(Number(time) * 1000, 0, {signal: controller.signal});
  } catch {
    throw new InnerYarnExit(KILLED_BY_SIGNAL);
  } finally {
    process.off(`SIGINT`, abort).off(`SIGTERM`, abort);
  }
};

/** Lets the launcher see which commands write straight to the step's output. That only matters where it may force colours. */
function markDirectOutput({stdout, stderr}: Stdio): Partial<Stdio> {
  const level = getCurrentJob() !== undefined && stdout instanceof Transform ? getColorLevel(stdout) : undefined;
  if (level === undefined)
    return {};

  const direct = {stdout: new DirectOutput(stdout), stderr: new DirectOutput(stderr)};
  setColorLevel(direct.stdout, level);
  return direct;
}

/** Hundreds of workspaces have the same scripts, and Yarn's parser is slow. */
const parsedCommands = new Map<string, ShellLine>();

/** Throws if Yarn's shell can't parse the command. `origin` leads the error message. */
export function checkSyntax(command: string, origin: string): ShellLine {
  try {
    if (!parsedCommands.has(command))
      parsedCommands.set(command, parseShell(command, globUtils));

    return parsedCommands.get(command)!;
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
    const baseFs = new ScriptFS(options);

    return await Promise.race([execute(command, args, {...options, ...markDirectOutput(options), builtins, baseFs}), baseFs.failure]);
  } catch (error) {
    if (error instanceof InnerYarnExit)
      return error.exitCode;

    // A syntax error is the user's to fix, and shouldn't come with a stack trace.
    checkSyntax(command, `Invalid script`);
    throw error;
  }
}
