import {listOpenFiles, readTcpSockets} from '@yarn-skein/core/system/openFiles';
import {readProcFile} from '@yarn-skein/core/system/tables/procfs';
import {readCommandLines} from '@yarn-skein/core/system/tables/readCommandLines';

export interface PortListener {
  pid: number;
  port: number;
  /** Empty where the system doesn't tell. */
  program: string;
}

// A listening socket has no peer. The state's name would be translated on Windows.
const NETSTAT_LINE = /^\s*TCP\s+\S+:(?<port>\d+)\s+\S+:0\s.*\s(?<pid>\d+)$/;
const LSOF_LINE = /^(?<program>\S+)\s+(?<pid>\d+)\s.*:(?<port>\d+) \(LISTEN\)$/;

function listLinuxListeners(pids: Array<number>): Array<PortListener> {
  const sockets = readTcpSockets();

  return pids.flatMap(pid => {
    const listening = listOpenFiles(pid).flatMap(file => sockets.get(file) ?? []).filter(({isListening}) => isListening);
    return listening.map(({port}) => ({pid, port, program: readProcFile(`${pid}/comm`).trim()}));
  });
}

/** The TCP ports on which these processes listen. Other processes' may be listed too. */
export async function listListeners(pids: Array<number>): Promise<Array<PortListener>> {
  if (process.platform === `linux`)
    return listLinuxListeners(pids);

  const [program, args, pattern] = process.platform === `win32`
    ? [`netstat`, [`-ano`], NETSTAT_LINE]
    : [`lsof`, [`-nP`, `-iTCP`, `-sTCP:LISTEN`], LSOF_LINE];

  // `lsof` fails when it finds nothing.
  const lines = await readCommandLines(program, args).catch(() => []);
  const matches = lines.map(line => pattern.exec(line)?.groups).filter(groups => groups !== undefined);

  return matches.map(({pid, port, program = ``}) => ({pid: Number(pid), port: Number(port), program}));
}

/** Returns a function that gives the TCP ports on which some of these processes listen. */
export async function findListeningPorts(allPids: Array<number>): Promise<(pids: Array<number>) => Array<number>> {
  const listeners = allPids.length === 0 ? [] : await listListeners(allPids);

  return pids => [...new Set(listeners.filter(({pid}) => pids.includes(pid)).map(({port}) => port))].sort((a, b) => a - b);
}
