import {SkeinError} from '@yarn-skein/core/errors';
import {setTimeout as delay} from 'timers/promises';

import {tryConnect} from '../shared/connect';
import {Channel, type ClientChannel, OTHER_VERSION, type SupervisorRequest, type SupervisorMessage} from '../shared/protocol';
import {findAddress} from '../shared/state/address';
import {hasEnded} from '../shared/state/hasEnded';
import type {ProjectHome} from '../shared/state/ProjectHome';
import {readState} from '../shared/state/records';

import {launchSupervisor} from './launchSupervisor';

const CONNECT_TIMEOUT = 60_000;
const MAX_LAUNCHES = 5;
const POLL_INTERVAL = 20;

export interface Reply {
  channel: ClientChannel;
  first: SupervisorMessage;
}

async function connect(home: ProjectHome, request: SupervisorRequest): Promise<ClientChannel | null> {
  const address = findAddress(home);
  const isLegacy = address === null && readState(home).supervisor !== null;

  const socket = address !== null || isLegacy ? await tryConnect({path: address ?? home.legacyPipe}) : null;

  // A spec holds the environment, and anybody could be listening on the pipe of an older Windows supervisor.
  if (socket !== null && isLegacy && `specs` in request && request.specs?.length) {
    socket.destroy();
    throw new SkeinError(OTHER_VERSION);
  }

  return socket && new Channel(socket);
}

/**
 * Resolves with null if no supervisor answers, and throws if it refuses.
 *
 * @param version The lowest version of the protocol that understands the request.
 */
export async function tryRequest(home: ProjectHome, request: SupervisorRequest, version = 1): Promise<Reply | null> {
  const channel = await connect(home, request);
  if (channel === null)
    return null;

  channel.send({...request, version});

  // A supervisor that was just leaving closes the connection without a word.
  const first = await channel.receive();
  if (first !== null && first.type !== `refused`)
    return {channel, first};

  channel.close();
  if (first !== null)
    throw new SkeinError(first.error);

  return null;
}

/** Sends a request, starting a supervisor if there is none. */
export async function request(home: ProjectHome, message: SupervisorRequest, version = 1): Promise<Reply> {
  const deadline = performance.now() + CONNECT_TIMEOUT;

  for (let launches = 0, pid = 0; performance.now() < deadline; await delay(POLL_INTERVAL)) {
    const reply = await tryRequest(home, message, version);
    if (reply !== null)
      return reply;

    if (pid === 0 || hasEnded(pid)) {
      if (++launches > MAX_LAUNCHES)
        break;

      pid = await launchSupervisor(home);
    }
  }

  throw new SkeinError(`The supervisor of background scripts didn't start. See ${home.supervisorLog}.`);
}
