import type {SupervisorChannel} from '../shared/protocol';

import type {Service} from './Service';

/** A client that doesn't keep up loses output. The log has it all, and the script isn't held back. */
const MAX_BACKLOG = 1024 * 1024;

/** Connects a client to a script's terminal, until the client leaves or the script's life ends. */
export async function serveTerminal(service: Service | undefined, channel: SupervisorChannel): Promise<void> {
  const terminal = service?.terminal;
  if (!terminal)
    return;

  const onOutput = (chunk: Buffer): void => {
    if (channel.backlog < MAX_BACKLOG)
      channel.send({type: `output`, base64: chunk.toString(`base64`)});
  };

  onOutput(terminal.recent);
  terminal.on(`output`, onOutput);

  void service.ended.then(() => {
    channel.send({type: `done`});
    channel.close();
  });

  for (let message = await channel.receive(); message !== null; message = await channel.receive()) {
    if (message.type === `input`)
      terminal.device?.type(Buffer.from(message.base64, `base64`));
    else if (message.type === `resize`)
      terminal.resize({columns: message.columns, rows: message.rows});
  }

  terminal.off(`output`, onOutput);
}
