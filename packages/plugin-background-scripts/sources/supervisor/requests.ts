import {OTHER_VERSION, PROTOCOL_VERSION, type SupervisorChannel} from '../shared/protocol';

import type {ScriptRegistry} from './ScriptRegistry';
import {reportStops, serveStart} from './serveStart';
import {serveTerminal} from './serveTerminal';

/** Serves one connection to its end. Resolves with whether it asked for a change. */
export async function serve(registry: ScriptRegistry, channel: SupervisorChannel): Promise<boolean> {
  const request = await channel.receive();

  switch (request?.type) {
    case `status`:
      channel.send({type: `status`, records: registry.records});
      return false;

    case `terminal`:
      await serveTerminal(registry.services.get(request.id), channel);
      return false;

    case `stop`:
      channel.send({type: `accepted`, alreadyRunning: []});
      await reportStops(channel, registry.stop(request.ids, `by "yarn bg stop"`, request.specs));
      channel.send({type: `done`});
      return true;

    case `start`:
      if (request.version <= PROTOCOL_VERSION)
        await serveStart(registry, channel, request);
      else
        channel.send({type: `refused`, error: OTHER_VERSION});

      return true;

    default:
      return false;
  }
}
