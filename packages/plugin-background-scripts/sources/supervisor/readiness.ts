import {endsLine} from '@yarn-skein/core/output/LineStream';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {untilAborted} from '@yarn-skein/core/process/untilAborted';
import http from 'http';
import https from 'https';
import {setTimeout as delay} from 'timers/promises';
import {stripVTControlCharacters} from 'util';

import {canConnect} from '../connect';
import type {Readiness} from '../definition';

import type {Environment} from './environment';
import {ShellExecution} from './Execution';

export const DEFAULT_READY_TIMEOUT = 60;

/** With no `ready`, a script that lasts this long has started. One that dies sooner "fails at once". */
const SETTLE_TIME = 1000;

const POLL_INTERVAL = 50;
const COMMAND_POLL_INTERVAL = 250;
const FIRST_HTTP_TIMEOUT = 2000;
const MAX_CARRIED_BYTES = 4096;

const LOOPBACK_ADDRESSES = [`127.0.0.1`, `::1`];

function isLoopback({hostname}: URL): boolean {
  return [`localhost`, `127.0.0.1`, `[::1]`, `0.0.0.0`].includes(hostname);
}

/** The local port that the script is expected to open. */
export function getExpectedPort({port, http: address}: Readiness = {}): number | null {
  const url = address === undefined ? null : new URL(address);
  return port ?? (url && isLoopback(url) && url.port !== `` ? Number(url.port) : null);
}

export async function isPortOpen(port: number): Promise<boolean> {
  return (await Promise.all(LOOPBACK_ADDRESSES.map(host => canConnect({host, port, timeout: 1000})))).includes(true);
}

export function describeReadiness({port, http, log}: Readiness): string {
  return port ? `port ${port}` : http ? `a 2xx answer from its URL` : log ? `/${log}/ in its log` : `its ready command to pass`;
}

async function answersOk(url: URL, timeout: number, signal: AbortSignal): Promise<boolean> {
  // `localhost` may resolve to one family only, and a local certificate is usually self-signed.
  const hosts = url.hostname === `localhost` ? LOOPBACK_ADDRESSES.map(hostname => ({hostname})) : [{}];
  const options = {headers: {host: url.host}, agent: false, rejectUnauthorized: !isLoopback(url), timeout, signal};

  for (const host of hosts) {
    const status = await new Promise<number>(resolve => {
      const request = (url.protocol === `https:` ? https : http).get(url, {...options, ...host}, response => {
        resolve(response.statusCode!);
        response.destroy();
      });

      request.on(`timeout`, () => request.destroy()).on(`error`, () => resolve(0));
    });

    if (status >= 200 && status < 300)
      return true;
  }

  return false;
}

/** Tells when one run of a script is ready. */
export class ReadinessProbe {
  private pattern: RegExp | null;
  private readonly carried = {stdout: Buffer.alloc(0), stderr: Buffer.alloc(0)};

  constructor(private readonly ready: Readiness | undefined, private readonly environment: Environment) {
    this.pattern = ready?.log === undefined ? null : new RegExp(ready.log, `m`);
  }

  observe(stream: StreamName, chunk: Buffer): void {
    if (this.pattern === null)
      return;

    const text = Buffer.concat([this.carried[stream], chunk]);
    this.carried[stream] = endsLine(chunk) ? Buffer.alloc(0) : text.subarray(-MAX_CARRIED_BYTES);

    if (this.pattern.test(stripVTControlCharacters(text.toString())))
      this.pattern = null;
  }

  /** Resolves when the script is ready, and rejects when the signal is aborted. */
  async wait(signal: AbortSignal): Promise<void> {
    if (this.ready === undefined)
      return await delay(SETTLE_TIME, undefined, {signal});

    for (let attempt = 0; !await this.check(this.ready, attempt, signal); attempt++)
      await delay(this.ready.command ? COMMAND_POLL_INTERVAL : POLL_INTERVAL, undefined, {signal});
  }

  private async check({port, http, command}: Readiness, attempt: number, signal: AbortSignal): Promise<boolean> {
    if (port !== undefined)
      return await isPortOpen(port);

    // A request that hangs is given up, with ever more patience in case the server is only slow.
    if (http !== undefined)
      return await answersOk(new URL(http), FIRST_HTTP_TIMEOUT + attempt * POLL_INTERVAL * 10, signal);

    if (command === undefined)
      return this.pattern === null;

    const execution = new ShellExecution(command, [], this.environment);

    try {
      return (await untilAborted(execution.exited, signal))?.exitCode === 0;
    } finally {
      await execution.stop({signal: `SIGKILL`, timeout: 0});
    }
  }
}
