import type {ScriptSpec, StopOutcome} from '../shared/protocol';
import type {ProjectHome} from '../shared/state/ProjectHome';

import {request} from './request';

/** Resolves when they have all stopped. If the supervisor is killed halfway, the next one finishes the job. */
export async function stopScripts(
  home: ProjectHome,
  {ids, specs}: {ids: Array<string>, specs?: Array<ScriptSpec>},
  onStopped: (id: string, outcome: StopOutcome) => void,
): Promise<void> {
  const remaining = new Set(ids);

  while (remaining.size > 0) {
    const {channel} = await request(home, {type: `stop`, ids: [...remaining], specs});

    for (let message = await channel.receive(); message !== null; message = await channel.receive())
      if (message.type === `stopped` && remaining.delete(message.id))
        onStopped(message.id, message);
  }
}
