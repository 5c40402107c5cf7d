import {remove} from '@yarn-skein/core/files/remove';
import {identifyProcess, isAlive, type ProcessIdentity, readProcessTable} from '@yarn-skein/core/process/processTable';
import {onInterrupt} from '@yarn-skein/core/process/signals';
import {tryLock} from '@yarn-skein/core/state/lock';
import {once} from 'events';
import fs from 'fs';
import net from 'net';
import {setTimeout as delay} from 'timers/promises';

import {canConnect} from '../connect';
import {Channel, type SupervisorChannel} from '../protocol';
import {ProjectHome} from '../state/ProjectHome';
import {readState, type ScriptRecord, writeState} from '../state/records';
import {survey} from '../state/survey';

import {Deferred} from './Deferred';
import {findRoot} from './environment';
import {Registry} from './Registry';
import {serve} from './requests';

const MAINTENANCE_INTERVAL = 2000;
const ELECTION_TIMEOUT = 20_000;

/** Becomes the project's only supervisor, or resolves with null if there is another. */
async function winElection(home: ProjectHome): Promise<(() => void) | null> {
  for (const deadline = performance.now() + ELECTION_TIMEOUT; performance.now() < deadline; await delay(10 + Math.random() * 50)) {
    if (await canConnect({path: home.socket}))
      return null;

    // The lock and the state file are in different places, so that a supervisor is still noticed after either is deleted.
    const {supervisor} = readState(home);
    const unlock = supervisor !== null && await isAlive(supervisor) ? null : await tryLock(home.getRuntimePath(`lock`));

    if (unlock !== null)
      return unlock;
  }

  return null;
}

class Supervisor {
  private readonly registry: Registry;
  private readonly finished = new Deferred<void>();
  private server: net.Server | null = null;
  private connectionCount = 0;

  /** The client that started the supervisor gets until the first maintenance to connect. */
  private isAwaitingClient = true;

  constructor(private readonly home: ProjectHome, private readonly identity: ProcessIdentity, records: Array<ScriptRecord>) {
    this.registry = new Registry(home, records, () => {
      this.save();
      this.endIfIdle();
    });
  }

  async run(): Promise<void> {
    const timer = setInterval(() => void this.maintain(), MAINTENANCE_INTERVAL);
    const stopListening = onInterrupt(() => this.stopAll());

    try {
      this.save();
      await this.listen();
      await this.finished.promise;
    } finally {
      clearInterval(timer);
      stopListening();
    }
  }

  private async listen(): Promise<void> {
    this.server?.close();

    if (process.platform !== `win32`)
      fs.rmSync(this.home.socket, {force: true});

    this.server = net.createServer(socket => void this.accept(new Channel(socket)));
    await once(this.server.listen(this.home.socket), `listening`);
  }

  private async accept(channel: SupervisorChannel): Promise<void> {
    this.connectionCount++;

    try {
      if (await serve(this.registry, channel))
        this.isAwaitingClient = false;
    } finally {
      this.connectionCount--;
      this.endIfIdle();
      channel.close();
    }
  }

  private save(): void {
    try {
      writeState(this.home, this.finished.isSettled ? null : this.identity, this.registry.records);
    } catch {
      // The disk may be full. Clients ask the supervisor first, and processes can be found without the file.
    }
  }

  private endIfIdle(): void {
    if (this.isAwaitingClient || this.connectionCount > 0 || !this.registry.isIdle || this.finished.isSettled)
      return;

    this.finished.resolve();
    this.save();
    this.server?.close();
  }

  private stopAll(): void {
    this.registry.stop(this.registry.records.map(({id}) => id));
  }

  /** Repairs what has been deleted from under the supervisor. */
  private async maintain(): Promise<void> {
    this.isAwaitingClient = false;
    this.endIfIdle();

    if (this.finished.isSettled)
      return;

    try {
      findRoot();
    } catch {
      // The project has been deleted, so no command could ever stop its scripts.
      return this.stopAll();
    }

    if (readState(this.home).supervisor?.pid !== process.pid)
      this.save();
    if (process.platform !== `win32` && !fs.existsSync(this.home.socket))
      await this.listen();

    for (const service of this.registry.services.values())
      await service.maintain();
  }
}

/** Supervises a project's background scripts until none is left. */
export async function supervise(root: string): Promise<void> {
  process.chdir(root);
  process.title = `skein supervisor`;

  const home = new ProjectHome(`.`);
  const unlock = await winElection(home);
  if (unlock === null)
    return;

  // One bug or one failed system call mustn't cost every script its supervisor.
  process.on(`uncaughtException`, error => console.error(error));

  try {
    const records = survey(home, readState(home).records, await readProcessTable()).map(({record}) => record);
    await new Supervisor(home, (await identifyProcess(process.pid))!, records).run();

    if (records.every(({state}) => state !== `running`))
      remove(home.getRuntimePath(`bin`));
  } finally {
    unlock();
  }
}
