import {readCommandLines, readProcFile} from '@yarn-skein/core/process/processTable';
import fs from 'fs';

type Listener = [pid: number, port: number];

const TCP_LISTEN = `0A`;

function listOpenFiles(pid: number): Array<string> {
  const tryOr = <T>(fallback: T, action: () => T): T => {
    try {
      return action();
    } catch {
      return fallback;
    }
  };

  return tryOr([], () => fs.readdirSync(`/proc/${pid}/fd`)).map(fd => tryOr(``, () => fs.readlinkSync(`/proc/${pid}/fd/${fd}`)));
}

function listLinuxListeners(pids: Array<number>): Array<Listener> {
  const rows = [`net/tcp`, `net/tcp6`].flatMap(file => readProcFile(file).split(`\n`)).map(row => row.trim().split(/\s+/));
  const ports = new Map(rows.filter(row => row[3] === TCP_LISTEN).map(row => [`socket:[${row[9]}]`, parseInt(row[1].split(`:`)[1], 16)]));

  return pids.flatMap(pid => listOpenFiles(pid).filter(file => ports.has(file)).map((file): Listener => [pid, ports.get(file)!]));
}

async function listListeners(pids: Array<number>): Promise<Array<Listener>> {
  if (process.platform === `linux`)
    return listLinuxListeners(pids);

  // A listening socket has no peer. The state's name would be translated on Windows.
  const [lines, pattern] = process.platform === `win32`
    ? [await readCommandLines(`netstat`, [`-ano`]), /^\s*TCP\s+\S+:(?<port>\d+)\s+\S+:0\s.*\s(?<pid>\d+)$/]
    : [await readCommandLines(`lsof`, [`-nP`, `-iTCP`, `-sTCP:LISTEN`]), /^\S+\s+(?<pid>\d+)\s.*:(?<port>\d+) \(LISTEN\)$/];

  return lines.map(line => pattern.exec(line)?.groups).filter(groups => groups !== undefined).map(({pid, port}) => [Number(pid), Number(port)]);
}

/** Returns a function that gives the TCP ports on which some of these processes listen. */
export async function findListeningPorts(allPids: Array<number>): Promise<(pids: Array<number>) => Array<number>> {
  // `lsof` fails when it finds nothing.
  const listeners = allPids.length === 0 ? [] : await listListeners(allPids).catch(() => []);

  return pids => [...new Set(listeners.filter(([pid]) => pids.includes(pid)).map(([, port]) => port))].sort((a, b) => a - b);
}
