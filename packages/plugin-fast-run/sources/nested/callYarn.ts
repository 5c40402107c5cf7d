import {isTerminal} from '@yarn-skein/core/output/colors';
import type {Stdio} from '@yarn-skein/core/process/runShell';
import type {YarnCli} from '@yarn-skein/core/seams/commandParser';
import {type InnerYarn, runInInnerYarn} from '@yarn-skein/core/seams/innerYarn';
import {getCurrentJob} from '@yarn-skein/core/seams/spawn';
import {npath, type PortablePath, xfs} from '@yarnpkg/fslib';
import type {Readable} from 'stream';

import {getSession} from '../session';

import {isThisYarn, onlyRunsScripts, wouldStartAlike} from './mayRunInside';
import {runInNewYarn} from './runInNewYarn';
import {type Borrowed, borrowInput, borrowOutput} from './streams';

/** A `yarn …` in a script. */
export interface YarnCall extends Stdio {
  program: string;
  args: Array<string>;
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  stdin: Readable;
  /** It's the command's own pipe or redirection, and not the script's input. */
  hasOwnStdin: boolean;
}

async function runInside(cli: YarnCli, argv: Array<string>, call: YarnCall, input: Borrowed<Readable>): Promise<number> {
  const [stdout, stderr] = [borrowOutput(call.stdout), borrowOutput(call.stderr)];

  // Yarn's wrapper is a shell script, which sets `PWD`, and a process knows its folder by its real path.
  const cwd = xfs.realpathSync(call.cwd);
  const env: NodeJS.ProcessEnv = {...call.env, PWD: npath.fromPortablePath(call.env.PWD === undefined ? cwd : call.cwd)};
  delete env.YARN_IGNORE_PATH;

  const inner: InnerYarn = {env, checkedCwd: cwd, openPipes: [], isOnTerminal: isTerminal(call.stdout)};
  const context = {...cli.defaultContext, cwd, stdin: input.stream, stdout: stdout.stream, stderr: stderr.stream};

  try {
    const exitCode = await runInInnerYarn(inner, () => cli.run(argv, context));
    await Promise.all(inner.openPipes);

    getCurrentJob()?.signal.throwIfAborted();

    // A process's exit code is one byte, and Node refuses what `exit word` makes of one.
    return Number.isInteger(exitCode) ? exitCode & 0xff : 1;
  } finally {
    for (const {giveBack} of [input, stderr, stdout])
      await giveBack();
  }
}

/** Runs the call inside this Yarn if the result is sure to be that of a new one, and else starts a new one. */
export async function callYarn(call: YarnCall): Promise<number> {
  const {program, args, cwd, env} = call;
  const {boot, parser} = getSession();

  getCurrentJob()?.signal.throwIfAborted();

  const cli = parser.getYarnCli();
  const argv = program === `run` ? [`run`, ...args] : args;

  const mayRunInside = cli !== null
    && xfs.existsSync(cwd)
    && isThisYarn(program, cwd, env)
    && onlyRunsScripts(cli, boot, argv)
    && await wouldStartAlike(boot, xfs.realpathSync(cwd), env);

  const input = mayRunInside ? borrowInput(call.stdin, call.hasOwnStdin) : null;
  return input === null ? await runInNewYarn(args, call) : await runInside(cli!, argv, call, input);
}
