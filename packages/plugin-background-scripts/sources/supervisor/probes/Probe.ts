import {SkeinError} from '@yarn-skein/core/errors';

import type {ProbeFields} from '../../definition';
import {isPortNumber} from '../../shared/ports/variables';

/** A way to ask whether a script is up, with its variables filled in. */
export type Probe =
  | {kind: `port`, port: number}
  | {kind: `http`, url: URL}
  | {kind: `command`, command: string}
  | {kind: `log`, pattern: RegExp};

/** One that can be asked at any time, and again. */
export type ActiveProbe = Exclude<Probe, {kind: `log`}>;

const VARIABLE = /(?<!\\)\$\{([A-Za-z_]\w*)\}/g;

function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, `\\$&`);
}

function expand(text: string, field: string, env: NodeJS.ProcessEnv, escape = (value: string) => value): string {
  return text.replace(VARIABLE, (_, name: string) => {
    const value = env[name];
    if (typeof value !== `string`)
      throw new SkeinError(`its ${field} uses \${${name}}, which isn't set. Add it to "ports" or "env"`);

    return escape(value);
  });
}

/** Null if the fields name no probe. `field` is where they are in the definition. */
export function makeProbe({port, http, log, command}: ProbeFields, field: string, env: NodeJS.ProcessEnv): Probe | null {
  if (port !== undefined) {
    const number = Number(expand(`${port}`, `${field}.port`, env));
    if (!isPortNumber(number))
      throw new SkeinError(`its ${field}.port is ${port}, which doesn't hold a port number`);

    return {kind: `port`, port: number};
  }

  if (http !== undefined) {
    const address = expand(http, `${field}.http`, env);

    try {
      return {kind: `http`, url: new URL(address)};
    } catch {
      throw new SkeinError(`its ${field}.http isn't a URL once its variables are filled in`);
    }
  }

  if (log !== undefined)
    return {kind: `log`, pattern: new RegExp(expand(log, `${field}.log`, env, escapePattern), `m`)};

  // The shell fills in a command's variables.
  return command === undefined ? null : {kind: `command`, command};
}

export function isLoopback({hostname}: URL): boolean {
  return [`localhost`, `127.0.0.1`, `[::1]`, `0.0.0.0`].includes(hostname);
}

/** The local port that the script is expected to open. */
export function getExpectedPort(probe: Probe | null): number | null {
  if (probe?.kind === `http`)
    return isLoopback(probe.url) && probe.url.port !== `` ? Number(probe.url.port) : null;

  return probe?.kind === `port` ? probe.port : null;
}

/** What is being waited for. A URL or a command may hold a secret, and errors are stored. */
export function describeProbe(probe: Probe): string {
  switch (probe.kind) {
    case `port`:
      return `port ${probe.port}`;
    case `http`:
      return `a 2xx answer from its URL`;
    case `log`:
      return `/${probe.pattern.source}/ in its log`;
    case `command`:
      return `its ready command to pass`;
  }
}
