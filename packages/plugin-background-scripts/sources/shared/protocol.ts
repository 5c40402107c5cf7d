import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import type {Socket} from 'net';
import {createInterface} from 'readline';

import type {Definition} from '../definition';

import type {Ports} from './ports/variables';
import type {ScriptRecord} from './state/records';

/**
 * A supervisor may outlive an upgrade of Skein, so versions only add, and either side ignores a message that it
 * doesn't know. A request carries the lowest version that understands it, and an older supervisor refuses it.
 * Version 1 lacks what is optional in `ScriptSpec`, and the fields of a definition that aren't listed below.
 */
export const PROTOCOL_VERSION = 2;

export const FIELDS_OF_VERSION_1 = [
  `command`, `description`, `env`, `dependsOn`, `ready`, `restart`, `maxRestarts`, `watch`, `stopSignal`, `stopTimeout`,
];

/** How every version words that refusal. */
export const OTHER_VERSION = `The running scripts were started by another version of Skein. Run "yarn bg stop -A" first.`;

/** The supervisor's own program, which a script with a terminal has among its wrappers. */
export const RUNNER_FILE = `.skein-runner.cjs`;

/** A script environment as the client prepared it. It goes over the socket, and never to the disk. */
export interface PortableEnvironment {
  /** The project's root and the bin folder, as they are written in the values below. */
  root: string;
  binFolder: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
  wrappers: Array<[name: string, content: string]>;
}

/** A script or a task that must pass before a background script starts. */
export interface Prerequisite {
  id: string;
  name: string;
  environment: PortableEnvironment;
}

export interface ScriptSpec {
  id: string;
  workspace: string;
  definition: Definition;
  definitionHash: string;
  /** The ids of the background scripts that must be ready first. */
  dependsOn: Array<string>;
  prerequisites: Array<Prerequisite>;
  environment: PortableEnvironment;
  logLimit: number;
  installHash?: string;
  /** The definition's, with the caller's overrides. */
  ports?: Record<string, number | `auto`>;
  /** Whether it has `tty`, on a system that allows it. */
  hasTerminal?: boolean;
}

export interface StartRequest {
  type: `start`;
  /** Each comes after those that it depends on. */
  specs: Array<ScriptSpec>;
  /** The ids to stop first. */
  restart?: Array<string>;
  /** What this request starts only lives as long as a connection holds it. */
  lease?: boolean;
  /** The id of a script that the client runs itself. */
  foreground?: string;
  /** The id of the background script from within which the request is made. */
  caller: string | null;
}

export interface StopRequest {
  type: `stop`;
  ids: Array<string>;
  /** For scripts that have lost their supervisor and have a `stopCommand`, since commands aren't stored. */
  specs?: Array<ScriptSpec>;
}

export type SupervisorRequest = {type: `status`} | {type: `terminal`, id: string} | StopRequest | StartRequest;

export interface TerminalSize {
  columns: number;
  rows: number;
}

export type ClientMessage =
  | (SupervisorRequest & {version: number})
  | {type: `release`}
  | {type: `input`, base64: string}
  | ({type: `resize`} & TerminalSize)
  | ({type: `exited`} & Exit);

export type StartOutcome =
  | {result: `ready` | `exited`, ports?: Ports}
  | {result: `failed`, error: string, since: number, willRestart?: boolean};

export interface StopProblem {
  text: string;
  /** False if the script was ended in another way. */
  mayBeRunning: boolean;
}

export interface StopOutcome {
  wasRunning: boolean;
  problem?: StopProblem;
}

export type SupervisorMessage =
  | {type: `status`, records: Array<ScriptRecord>}
  | {type: `accepted`, alreadyRunning: Array<string>}
  | {type: `progress` | `warning`, id: string, text: string}
  | ({type: `outcome`, id: string} & StartOutcome)
  | ({type: `stopped`, id: string} & StopOutcome)
  | {type: `died`, id: string, error: string | null, since: number}
  | {type: `output`, base64: string}
  | {type: `attach`, env?: Record<string, string>}
  | {type: `detach`}
  | {type: `refused`, error: string}
  | {type: `done`};

/** One request and what follows from it, as lines of JSON. */
export class Channel<Incoming, Outgoing> {
  private readonly lines: AsyncIterator<string>;

  constructor(private readonly socket: Socket) {
    const reader = createInterface({input: socket, crlfDelay: Infinity});

    // An error is followed by `close`, which is all that either side needs to know.
    socket.on(`error`, () => {}).on(`close`, () => reader.close());
    this.lines = reader[Symbol.asyncIterator]();
  }

  /** The bytes that have been sent, and that the other side hasn't taken yet. */
  get backlog(): number {
    return this.socket.writableLength;
  }

  send(message: Outgoing): void {
    if (this.socket.writable)
      this.socket.write(`${JSON.stringify(message)}\n`);
  }

  /** Resolves with null once the other side is gone. */
  async receive(): Promise<Incoming | null> {
    try {
      const {done, value} = await this.lines.next();
      return done ? null : JSON.parse(value);
    } catch {
      return null;
    }
  }

  close(): void {
    this.socket.destroySoon();
  }
}

export type ClientChannel = Channel<SupervisorMessage, ClientMessage>;
export type SupervisorChannel = Channel<ClientMessage, SupervisorMessage>;
