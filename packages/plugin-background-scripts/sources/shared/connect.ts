import net from 'net';

/** Resolves with null if nothing listens there. */
export function tryConnect(options: net.NetConnectOpts): Promise<net.Socket | null> {
  return new Promise(resolve => {
    const socket = net.connect(options, () => resolve(socket.setTimeout(0)));

    socket.on(`error`, () => resolve(null)).on(`timeout`, () => {
      socket.destroy();
      resolve(null);
    });
  });
}

export async function canConnect(options: net.NetConnectOpts): Promise<boolean> {
  const socket = await tryConnect(options);
  socket?.destroy();

  return socket !== null;
}
