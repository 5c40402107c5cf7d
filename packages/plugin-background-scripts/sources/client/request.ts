import {SkeinError} from '@yarn-skein/core/errors';
import {identifyProcess} from '@yarn-skein/core/process/processTable';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/process/processTree';
import {runInJob} from '@yarn-skein/core/seams/spawn';
import childProcess from 'child_process';
import fs from 'fs';
import {text} from 'stream/consumers';
import {setTimeout as delay} from 'timers/promises';

import {tryConnect} from '../connect';
import {Channel, type ClientChannel, PROTOCOL_VERSION, type Request, type SupervisorMessage} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {readState} from '../state/records';

const CONNECT_TIMEOUT = 60_000;
const MAX_LAUNCHES = 5;
const POLL_INTERVAL = 20;

/** The supervisor mostly waits, so it's tuned for a small heap. */
const NODE_FLAGS = [`--max-semi-space-size=2`];

export interface Reply {
  channel: ClientChannel;
  first: SupervisorMessage;
}

/** Starts this same Yarn as a daemon, and resolves with its pid. */
async function launchSupervisor(home: ProjectHome): Promise<number> {
  // Throws here, where the user sees it, if the state is a newer Skein's.
  readState(home);
  home.prepare();

  const log = fs.openSync(home.supervisorLog, `a`, 0o600);
  const args = [...NODE_FLAGS, process.argv[1], `__skein`, `supervise`, home.root];

  // `NODE_OPTIONS` may load a `.pnp.cjs` or open a debugger. Scripts get theirs from the client.
  const env = {...process.env, NODE_OPTIONS: undefined, YARN_IGNORE_PATH: `1`, [BACKGROUND_VARIABLE]: `supervisor`};

  // Going through a shell that ends at once takes the supervisor out of the caller's process tree.
  const child = runInJob(undefined, () => process.platform === `win32`
    ? childProcess.spawn(process.execPath, args, {env, detached: true, windowsHide: true, stdio: [`ignore`, log, log]})
    : childProcess.spawn(`/bin/sh`, [`-c`, `"$@" >&2 & echo $!`, `sh`, process.execPath, ...args], {env, detached: true, stdio: [`ignore`, `pipe`, log]}));

  fs.closeSync(log);
  child.on(`error`, () => {}).unref();

  return child.stdout ? Number(await text(child.stdout)) : child.pid ?? 0;
}

/** Resolves with null if no supervisor answers. */
export async function tryRequest(home: ProjectHome, request: Request): Promise<Reply | null> {
  const socket = await tryConnect({path: home.socket});
  if (socket === null)
    return null;

  const channel: ClientChannel = new Channel(socket);
  channel.send({...request, version: PROTOCOL_VERSION});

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
export async function request(home: ProjectHome, message: Request): Promise<Reply> {
  const deadline = performance.now() + CONNECT_TIMEOUT;

  for (let launches = 0, pid = 0; performance.now() < deadline; await delay(POLL_INTERVAL)) {
    const reply = await tryRequest(home, message);
    if (reply !== null)
      return reply;

    if (pid === 0 || await identifyProcess(pid) === null) {
      if (++launches > MAX_LAUNCHES)
        break;

      pid = await launchSupervisor(home);
    }
  }

  throw new SkeinError(`The supervisor of background scripts didn't start. See ${home.supervisorLog}.`);
}
