import {runShell} from '@yarn-skein/core/process/runShell';
import type {Binary} from '@yarn-skein/core/scripts/fastRun';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {getCurrentJob} from '@yarn-skein/core/seams/spawn';
import {type CommandContext, execUtils, type Workspace} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

/** `yarn tsc`. Unlike a script, a binary runs in the folder that it's called from. */
export function runBinary(workspace: Workspace, binary: Binary, args: Array<string>, context: CommandContext): Promise<number> {
  const {cwd, stdin, stdout, stderr} = context;
  const [program, ...programArgs] = binary.isNodeScript ? [process.execPath, binary.path, ...args] : [binary.path, ...args];

  return withScriptEnvironment(workspace, {}, async ({env}) => {
    // A step's commands only get forced colours when they are started through `runShell`.
    if (getCurrentJob() !== undefined) {
      const shellEnv = {...env, PWD: npath.fromPortablePath(cwd)};
      return await runShell(quoteArgument(program), programArgs, {cwd, env: shellEnv, stdin, stdout, stderr});
    }

    const {code} = await execUtils.pipevp(program, programArgs, {cwd, env, stdin, stdout, stderr, end: execUtils.EndStrategy.Never});
    return code;
  });
}
