import {readCommandLines} from './readCommandLines';
import type {ProcessBackEnd, ProcessInfo} from './types';

const FIELDS = [
  `$_.ProcessId`,
  `$_.ParentProcessId`,
  `[long]($_.CreationDate.ToFileTimeUtc() / 10000)`,
  `$_.WorkingSetSize`,
  `($_.KernelModeTime + $_.UserModeTime)`,
];

const FORMAT_LINE = `'{0} {1} {2} {3} {4}' -f ${FIELDS.join(`, `)}`;
const QUERY = `Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object { ${FORMAT_LINE} }`;

const TICKS_PER_SECOND = 1e7;

/** Parses a line that has the `FIELDS`. */
export function parsePowerShellLine(line: string): ProcessInfo | null {
  if (!/^\d+( \d+){4}$/.test(line))
    return null;

  const [pid, parent, started, bytes, cpuTicks] = line.split(` `).map(Number);

  return {
    pid,
    parent,
    group: 0,
    session: 0,
    started,
    cpuSeconds: cpuTicks / TICKS_PER_SECOND,
    getMemory: () => bytes,
    getCommandLine: () => ``,
    getVariable: () => null,
  };
}

/** Windows, which has neither groups nor a way to read another process's environment. */
export const powerShell: ProcessBackEnd = {
  timeLimit: 8000,
  scanInterval: 2000,
  list: async () => {
    const lines = await readCommandLines(`powershell.exe`, [`-NoProfile`, `-NonInteractive`, `-Command`, QUERY], {inBackground: true});
    return lines.flatMap(line => parsePowerShellLine(line) ?? []);
  },
};
