import {spawnSync, type SpawnSyncReturns} from 'node:child_process';

export function runProgram([program, ...args]: Array<string>, cwd: string): SpawnSyncReturns<string> {
  const env = {...process.env, COREPACK_ENABLE_AUTO_PIN: `0`, COREPACK_ENABLE_DOWNLOAD_PROMPT: `0`, YARN_ENABLE_TELEMETRY: `0`};

  // On Windows, `yarn` and `corepack` are batch files, which need a shell. Their arguments are Skein's own constants.
  const shell = process.platform === `win32` && program !== process.execPath;

  return spawnSync(program, args, {cwd, env, shell, encoding: `utf8`, maxBuffer: Infinity});
}
