import {describeExit} from '@yarn-skein/core/reporters/summary';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import type {IncomingMessage} from 'http';
import {stripVTControlCharacters} from 'util';

import {ShellExecution} from '../executions/ShellExecution';
import type {Environment} from '../launch/environment';
import {isPortOpen, LOOPBACK_ADDRESSES} from '../ports/availability';

import {type ActiveProbe, isLoopback} from './Probe';

const MAX_OUTPUT_LENGTH = 300;

/** Servers of single-page apps only answer for a route if the client takes HTML. */
const ACCEPT = `text/html, */*;q=0.8`;

export interface Try {
  /** Resolves with whether it passed, once nothing is left of it. It never rejects. */
  readonly passed: Promise<boolean>;
  /** What has come of it so far, worded to follow "the last try". */
  describe(): string;
}

function tryPort(port: number): Try {
  return {passed: isPortOpen(port), describe: () => `found nothing listening on port ${port}`};
}

function describeResponse({statusCode, headers: {location}}: IncomingMessage): string {
  const isRedirect = statusCode! >= 300 && statusCode! < 400 && location !== undefined;
  return `got ${statusCode}${isRedirect ? `, a redirect to ${location.slice(0, MAX_OUTPUT_LENGTH)}, which isn't followed` : ``}`;
}

function tryHttp(url: URL, signal: AbortSignal): Try {
  let description = `got no answer`;

  const ask = async (): Promise<boolean> => {
    // Loading these costs memory, and many projects have no use for them.
    const {get} = url.protocol === `https:` ? await import(`https`) : await import(`http`);

    // `localhost` may resolve to one family only, and a local certificate is usually self-signed.
    const hosts = url.hostname === `localhost` ? LOOPBACK_ADDRESSES.map(hostname => ({hostname})) : [{}];
    const options = {headers: {host: url.host, accept: ACCEPT}, agent: false, rejectUnauthorized: !isLoopback(url), signal};

    const answers: Array<string> = [];
    const errors: Array<string> = [];

    for (const host of hosts) {
      const result = await new Promise<IncomingMessage | Error>(resolve => get(url, {...options, ...host}, resolve).on(`error`, resolve));

      if (result instanceof Error) {
        errors.push(`failed with ${result.message.trim() || (result as NodeJS.ErrnoException).code}`);
        continue;
      }

      result.destroy();
      if (result.statusCode! >= 200 && result.statusCode! < 300)
        return true;

      answers.push(describeResponse(result));
    }

    if (!signal.aborted)
      description = answers[0] ?? errors[0];

    return false;
  };

  return {passed: ask().catch(() => false), describe: () => description};
}

function tryCommand(command: string, environment: Environment, signal: AbortSignal): Try {
  let ending = `didn't finish`;
  let output = ``;

  const execution = new ShellExecution(command, [], environment, {
    onOutput: (_, chunk) => output = (output + stripVTControlCharacters(chunk.toString())).slice(-MAX_OUTPUT_LENGTH),
  });

  const run = async (): Promise<boolean> => {
    const exit = await untilAborted(execution.exited, signal).catch(() => null);

    if (exit === null) {
      await execution.stop({signal: `SIGKILL`, timeout: 0});
      return false;
    }

    execution.discard();
    ending = `ended with ${describeExit(exit)}`;
    return exit.exitCode === 0;
  };

  return {passed: run(), describe: () => output.trim() === `` ? ending : `${ending}, and printed ${JSON.stringify(output.trim())}`};
}

/** Asks once. Aborting the signal makes the try fail. */
export function tryProbe(probe: ActiveProbe, environment: Environment, signal: AbortSignal): Try {
  switch (probe.kind) {
    case `port`:
      return tryPort(probe.port);
    case `http`:
      return tryHttp(probe.url, signal);
    case `command`:
      return tryCommand(probe.command, environment, signal);
  }
}

/** Asks once, for at most so many milliseconds. Resolves with null if it passed, and otherwise with why not. */
export async function findFault(
  probe: ActiveProbe,
  environment: Environment,
  timeout: number,
  signal: AbortSignal,
): Promise<string | null> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();

  const timer = setTimeout(abort, timeout);
  signal.addEventListener(`abort`, abort);

  const {passed, describe} = tryProbe(probe, environment, controller.signal);
  const hasPassed = await passed;

  clearTimeout(timer);
  signal.removeEventListener(`abort`, abort);

  return hasPassed ? null : describe();
}
