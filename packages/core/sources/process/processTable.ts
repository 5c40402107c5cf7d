import {execFile} from 'child_process';
import fs from 'fs';
import {promisify} from 'util';

/** A pid alone may have been reused; with its start time it names one process. */
export type ProcessIdentity = {
  pid: number;
  /** In the system's own unit. Only comparable within one boot. */
  started: number;
};

export interface ProcessInfo extends ProcessIdentity {
  parent: number;
  group: number;
  /** The group, where the system doesn't tell the session. */
  session: number;
  cpuSeconds: number;
  getMemory(): number;
  /** A variable of the environment that the process was started with, where the system shows it. */
  getVariable(name: string): string | null;
}

/** The live processes by pid. Zombies count as gone. */
export type ProcessTable = Map<number, ProcessInfo>;

// The kernel reports CPU time in hundredths of a second whatever its own tick rate.
const LINUX_TICKS_PER_SECOND = 100;

/** Reads a file under /proc. Processes may vanish at any moment, and others' are unreadable. */
export function readProcFile(path: string): string {
  try {
    return fs.readFileSync(`/proc/${path}`, `utf8`);
  } catch {
    return ``;
  }
}

function readLinuxProcess(pid: number): ProcessInfo | null {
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
    cpuSeconds: (Number(fields[11]) + Number(fields[12])) / LINUX_TICKS_PER_SECOND,
    started: Number(fields[19]),
    getMemory: () => Number(/^VmRSS:\s*(\d+)/m.exec(readProcFile(`${pid}/status`))?.[1] ?? 0) * 1024,
    getVariable: name => {
      environment ??= readProcFile(`${pid}/environ`).split(`\0`);
      return environment.find(entry => entry.startsWith(`${name}=`))?.slice(name.length + 1) ?? null;
    },
  };
}

export async function readCommandLines(command: string, args: Array<string>): Promise<Array<string>> {
  const {stdout} = await promisify(execFile)(command, args, {env: {...process.env, LC_ALL: `C`, TZ: `UTC`}, maxBuffer: Infinity, windowsHide: true});
  return stdout.split(/\r?\n/);
}

/** Parses a line of `ps -o pid=,ppid=,pgid=,stat=,rss=,time=,lstart=,command=`, with the environment after the command. */
export function parsePsLine(line: string): ProcessInfo | null {
  const match = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S+)\s+(\d+)\s+(\S+)\s+(\w+ \w+ +\d+ [\d:]+ \d+)\s*(.*)$/.exec(line);
  if (!match || match[4].startsWith(`Z`))
    return null;

  const [, pid, parent, group, , kilobytes, time, started, command] = match;

  return {
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    session: Number(group),
    cpuSeconds: time.split(`:`).reduce((total, part) => total * 60 + (Number(part) || 0), 0),
    started: Date.parse(`${started} UTC`),
    getMemory: () => Number(kilobytes) * 1024,
    getVariable: name => new RegExp(` ${name}=(.*?)(?= \\w+=|$)`).exec(command)?.[1] ?? null,
  };
}

const WINDOWS_QUERY = `Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object { '{0} {1} {2} {3} {4}' -f $_.ProcessId, $_.ParentProcessId, [long]($_.CreationDate.ToFileTimeUtc() / 10000), $_.WorkingSetSize, ($_.KernelModeTime + $_.UserModeTime) }`;

function parseWindowsLine(line: string): ProcessInfo | null {
  const [pid, parent, started, bytes, cpuTicks] = line.split(` `).map(Number);
  return cpuTicks === undefined ? null : {pid, parent, group: 0, session: 0, started, cpuSeconds: cpuTicks / 1e7, getMemory: () => bytes, getVariable: () => null};
}

async function listProcesses(): Promise<Array<ProcessInfo | null>> {
  switch (process.platform) {
    case `linux`:
      return fs.readdirSync(`/proc`).filter(name => /^\d+$/.test(name)).map(name => readLinuxProcess(Number(name)));
    case `win32`:
      return (await readCommandLines(`powershell.exe`, [`-NoProfile`, `-Command`, WINDOWS_QUERY])).map(parseWindowsLine);
    default:
      return (await readCommandLines(`ps`, [process.platform === `darwin` ? `-axwwE` : `-axwwe`, `-o`, `pid=,ppid=,pgid=,stat=,rss=,time=,lstart=,command=`])).map(parsePsLine);
  }
}

let upcomingTable: Promise<ProcessTable> | null = null;

/** Takes a snapshot. Callers in the same turn of the event loop share one, so stopping many jobs costs one scan. */
export function readProcessTable(): Promise<ProcessTable> {
  return upcomingTable ??= new Promise(resolve => setImmediate(resolve)).then(async () => {
    upcomingTable = null;
    return new Map((await listProcesses()).flatMap(info => info ? [[info.pid, info]] : []));
  });
}

export async function identifyProcess(pid: number): Promise<ProcessIdentity | null> {
  const info = process.platform === `linux` ? readLinuxProcess(pid) : (await readProcessTable()).get(pid);
  return info ? {pid, started: info.started} : null;
}

export async function isAlive({pid, started}: ProcessIdentity): Promise<boolean> {
  return (await identifyProcess(pid))?.started === started;
}

/** Tells boots apart on Linux, where start times count from the boot. Elsewhere they are dates. */
export function getBootId(): string {
  return readProcFile(`sys/kernel/random/boot_id`).trim();
}
