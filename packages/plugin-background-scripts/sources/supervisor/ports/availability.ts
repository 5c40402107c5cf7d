import {hasErrorCode} from '@yarn-skein/core/errors';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/system/findTree';
import {readProcessTable} from '@yarn-skein/core/system/processTable';
import net from 'net';

import {canConnect} from '../../shared/connect';
import {listListeners} from '../../shared/ports/listeners';
import {parseScriptId} from '../../shared/state/records';

export const LOOPBACK_ADDRESSES = [`127.0.0.1`, `::1`];

export async function isPortOpen(port: number): Promise<boolean> {
  return (await Promise.all(LOOPBACK_ADDRESSES.map(host => canConnect({host, port, timeout: 1000})))).includes(true);
}

/** A server that listens on one outside address doesn't answer on loopback, and only binding the port reveals it. */
export async function isPortTaken(port: number): Promise<boolean> {
  return await isPortOpen(port) || await new Promise(resolve => {
    const server = net.createServer(socket => socket.destroy());

    server.on(`error`, error => resolve(hasErrorCode(error, `EADDRINUSE`)));
    server.listen(port, () => server.close(() => resolve(false)));
  });
}

/** Who listens on a port, as far as the system tells. */
export async function describeHolder(port: number): Promise<string> {
  const table = await readProcessTable();

  const listener = (await listListeners([...table.keys()])).find(candidate => candidate.port === port);
  if (listener === undefined)
    return `another process, which the system doesn't name`;

  const holder = `${listener.program || `another process`} (pid ${listener.pid})`;
  const info = table.get(listener.pid);

  const id = /^\w+:(.+#.*)$/.exec(info?.getVariable(BACKGROUND_VARIABLE) ?? ``)?.[1];
  const project = info?.getVariable(`PROJECT_CWD`);

  return id && project ? `${holder}, of the background script ${parseScriptId(id).name} in ${project}` : holder;
}
