import {runShell} from '@yarn-skein/core/process/runShell';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {getCurrentJob} from '@yarn-skein/core/seams/spawn';
import {type CommandContext, execUtils, type Workspace} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

/** `yarn tsc`. Unlike a script, a binary runs in the folder that it's called from. */
export function runBinary(workspace: Workspace, binary: {path: string, isNodeScript: boolean}, args: Array<string>, context: CommandContext): Promise<number> {
  const {cwd, stdin, stdout, stderr} = context;
  const [program, ...programArgs] = binary.isNodeScript ? [process.execPath, binary.path, ...args] : [binary.path, ...args];

  return withScriptEnvironment(workspace, {}, async ({env}) => {
    // In a step, the shell is the way to its colours.
    if (getCurrentJob() !== undefined)
      return await runShell(quoteArgument(program), programArgs, {cwd, env: {...env, PWD: npath.fromPortablePath(cwd)}, stdin, stdout, stderr});

    const {code} = await execUtils.pipevp(program, programArgs, {cwd, env, stdin, stdout, stderr, end: execUtils.EndStrategy.Never});
    return code;
  });
}
