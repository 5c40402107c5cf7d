import {type PortablePath, xfs} from '@yarnpkg/fslib';

import type {ProcessBackEnd, ProcessInfo} from './types';

// The kernel reports CPU time in hundredths of a second whatever its own tick rate.
const TICKS_PER_SECOND = 100;

/** Reads a file under /proc. Processes may vanish at any moment, and others' are unreadable. */
export function readProcFile(path: string): string {
  try {
    return xfs.readFileSync(`/proc/${path}` as PortablePath, `utf8`);
  } catch {
    return ``;
  }
}

function readProcess(pid: number): ProcessInfo | null {
  // The command's name comes first, in parentheses, and may hold anything.
  const stat = readProcFile(`${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(`)`) + 2).split(` `);

  // A process shows as a zombie as soon as its main thread ends, while other threads may still hold its ports.
  if (stat === `` || fields[0] === `X` || (fields[0] === `Z` && fields[17] === `1`))
    return null;

  let environment: Array<string> | undefined;

  return {
    pid,
    parent: Number(fields[1]),
    group: Number(fields[2]),
    session: Number(fields[3]),
    cpuSeconds: (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND,
    started: Number(fields[19]),
    getMemory: () => Number(/^VmRSS:\s*(\d+)/m.exec(readProcFile(`${pid}/status`))?.[1] ?? 0) * 1024,
    getCommandLine: () => readProcFile(`${pid}/cmdline`).replaceAll(`\0`, ` `).trim(),
    getVariable: name => {
      environment ??= readProcFile(`${pid}/environ`).split(`\0`);
      return environment.find(entry => entry.startsWith(`${name}=`))?.slice(name.length + 1) ?? null;
    },
  };
}

/** Linux. */
export const procfs: ProcessBackEnd = {
  timeLimit: 60_000,
  scanInterval: 100,
  read: readProcess,
  list: async () => {
    const pids = xfs.readdirSync(`/proc` as PortablePath).filter(name => /^\d+$/.test(name));
    return pids.flatMap(pid => readProcess(Number(pid)) ?? []);
  },
};
