import {xfs} from '@yarnpkg/fslib';
import type {ChildProcess, SpawnOptions, StdioOptions} from 'child_process';

import type {SpawnRequest} from '../seams/spawn';
import {applyColorLevel, getColorLevel} from '../system/forcedColors';
import {tryOpenRealPipe} from '../system/realPipes';

import {DirectOutput} from './DirectOutput';
import {getSpawnerSlot} from './spawnerSlot';

type StdioEntry = Exclude<StdioOptions, string>[number];

const OUTPUTS = [{fd: 1, name: `stdout`}, {fd: 2, name: `stderr`}] as const;

/** Starts one command of a step. Every process of tasks, foreach and background scripts is started here. */
export function launch({program, args, options, spawn}: SpawnRequest, overrides: SpawnOptions): ChildProcess {
  if (!Array.isArray(options.stdio))
    return spawn({...options, ...overrides});

  const stdio: Array<StdioEntry> = [...options.stdio];

  const outputs = OUTPUTS.map(({fd, name}) => {
    const target = DirectOutput.unwrap(stdio[fd]);
    const isPiped = target !== null || stdio[fd] === `pipe`;
    const pipe = isPiped ? tryOpenRealPipe() : null;

    if (isPiped)
      stdio[fd] = pipe?.writeFd ?? `pipe`;

    return {name, target, pipe};
  });

  const [stdout, stderr] = outputs;
  const colorLevel = stdout.target && stderr.target ? getColorLevel(stdout.target) : undefined;
  const env = applyColorLevel([program, ...args], `${options.cwd ?? `.`}`, options.env ?? process.env, colorLevel);

  const writeFds = outputs.flatMap(({pipe}) => pipe?.writeFd ?? []);
  const closeWriteFds = (): void => writeFds.splice(0).forEach(fd => xfs.closeSync(fd));

  try {
    const finalOptions = {...options, ...overrides, stdio, env};

    // Node's own child has its copies at once. The spawner's opens the pipes by itself, a moment later.
    const delegated = getSpawnerSlot().trySpawn?.(program, args, finalOptions);
    const child = delegated?.once(`exit`, closeWriteFds).once(`error`, closeWriteFds) ?? spawn(finalOptions);

    if (!delegated)
      closeWriteFds();

    for (const {name, target, pipe} of outputs) {
      if (pipe)
        child[name] = pipe.reader;
      if (target)
        child[name]?.pipe(target, {end: false});
    }

    return child;
  } catch (error) {
    outputs.forEach(({pipe}) => pipe?.reader.destroy());
    closeWriteFds();
    throw error;
  }
}
