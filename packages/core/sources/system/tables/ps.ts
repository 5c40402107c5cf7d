import {readCommandLines} from './readCommandLines';
import type {ProcessBackEnd, ProcessInfo} from './types';

const COLUMNS = `pid=,ppid=,pgid=,stat=,rss=,time=,lstart=,command=`;

/** Every process, at any width, with its environment. Each `ps` spells that last part differently. */
function getFlags(): string {
  switch (process.platform) {
    case `darwin`: return `-axwwE`;
    case `linux`: return `axwwe`;
    default: return `-axwwe`;
  }
}

/** Parses a line that has the `COLUMNS`, with the environment after the command. */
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
    getCommandLine: () => command,
    getVariable: name => new RegExp(` ${name}=(.*?)(?= \\w+=|$)`).exec(command)?.[1] ?? null,
  };
}

/** macOS and the BSDs. macOS doesn't show the environment of its own programs, such as `sh` and `sleep`. */
export const ps: ProcessBackEnd = {
  timeLimit: 3000,
  scanInterval: 500,
  list: async () => {
    const lines = await readCommandLines(`ps`, [getFlags(), `-o`, COLUMNS], {inBackground: true});
    return lines.flatMap(line => parsePsLine(line) ?? []);
  },
};
