import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import type {Socket} from 'net';
import {createInterface} from 'readline';

import type {Definition} from './definition';
import type {ScriptRecord} from './state/records';

/** A supervisor may outlive an upgrade of Skein. Every later version must keep `status` and `stop` as they are. */
export const PROTOCOL_VERSION = 1;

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

export type Request = {type: `status`} | {type: `stop`, ids: Array<string>} | StartRequest;

export type ClientMessage =
  | (Request & {version: number})
  | {type: `release`}
  | ({type: `exited`} & Exit);

export type StartOutcome =
  | {result: `ready` | `exited`}
  | {result: `failed`, error: string, since: number};

export type SupervisorMessage =
  | {type: `status`, records: Array<ScriptRecord>}
  | {type: `accepted`, alreadyRunning: Array<string>}
  | {type: `progress`, id: string, text: string}
  | ({type: `outcome`, id: string} & StartOutcome)
  | {type: `stopped`, id: string, wasRunning: boolean}
  | {type: `died`, id: string, error: string | null, since: number}
  | {type: `attach`}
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
