/** What processes have open, as Linux shows it. Elsewhere, everything here is empty. */
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {readProcFile} from './tables/procfs';

const TCP_LISTEN = `0A`;

function tryOr<T>(fallback: T, action: () => T): T {
  try {
    return action();
  } catch {
    return fallback;
  }
}

/** Paths, and names such as `socket:[1234]`. */
export function listOpenFiles(pid: number): Array<string> {
  const folder = `/proc/${pid}/fd` as PortablePath;
  const descriptors = tryOr([], () => xfs.readdirSync(folder));

  return descriptors.map(fd => tryOr<string>(``, () => xfs.readlinkSync(ppath.join(folder, fd))));
}

/** The system's TCP sockets, by the name that `listOpenFiles` gives them. */
export function readTcpSockets(): Map<string, {port: number, isListening: boolean}> {
  const lines = [`net/tcp`, `net/tcp6`].flatMap(file => readProcFile(file).trim().split(`\n`).slice(1));

  return new Map(lines.map(line => {
    const [, address, , state, , , , , , inode] = line.trim().split(/\s+/);
    return [`socket:[${inode}]`, {port: parseInt(address.split(`:`)[1], 16), isListening: state === TCP_LISTEN}];
  }));
}
