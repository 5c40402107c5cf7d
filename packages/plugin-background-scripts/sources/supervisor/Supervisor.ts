import {remove} from '@yarn-skein/core/files/remove';
import {onInterrupt} from '@yarn-skein/core/process/signals';
import {identifyProcess, type ProcessIdentity} from '@yarn-skein/core/system/processTable';
import {once} from 'events';
import net from 'net';

import {Channel, type SupervisorChannel} from '../shared/protocol';
import {getAddressFile, isAddressPublished, makeAddress, publishAddress} from '../shared/state/address';
import {ProjectHome} from '../shared/state/ProjectHome';
import {readState, type ScriptRecord, withoutSupervisor, writeState} from '../shared/state/records';
import {survey} from '../shared/state/survey';

import {Deferred} from './Deferred';
import {winElection} from './election';
import {serve} from './requests';
import {ScriptRegistry} from './ScriptRegistry';

const MAINTENANCE_INTERVAL = 2000;

/** Start times are looked up once no script is starting. A script may be starting for ever, so it's also done this often. */
const IDENTIFICATION_INTERVAL = 60_000;

class Supervisor {
  private readonly registry: ScriptRegistry;
  private readonly finished = new Deferred<void>();
  private server: net.Server | null = null;
  private connectionCount = 0;

  /** The client that started the supervisor gets until the first maintenance to connect. */
  private isAwaitingClient = true;

  constructor(private readonly home: ProjectHome, private readonly identity: ProcessIdentity, records: Array<ScriptRecord>) {
    this.registry = new ScriptRegistry(home, records, () => {
      this.save();
      this.endIfIdle();

      if (!this.registry.isStarting)
        void this.registry.identifyChildren();
    });
  }

  async run(): Promise<void> {
    const timer = setInterval(() => void this.maintain(), MAINTENANCE_INTERVAL);
    const identification = setInterval(() => void this.registry.identifyChildren(), IDENTIFICATION_INTERVAL);
    const stopListening = onInterrupt(signal => this.stopAll(`when its supervisor got ${signal}`));

    try {
      this.save();
      await this.listen();
      await this.finished.promise;
    } finally {
      clearInterval(timer);
      clearInterval(identification);
      stopListening();
    }
  }

  private async listen(): Promise<void> {
    this.server?.close();
    remove(getAddressFile(this.home));

    const address = makeAddress(this.home);

    this.server = net.createServer(socket => void this.accept(new Channel(socket)));
    await once(this.server.listen(address), `listening`);

    publishAddress(this.home, address);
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

  private stopAll(cause: string): void {
    this.registry.stop(this.registry.records.map(({id}) => id), cause);
  }

  /** Repairs what has been deleted from under the supervisor. */
  private async maintain(): Promise<void> {
    this.isAwaitingClient = false;
    this.endIfIdle();

    if (this.finished.isSettled)
      return;

    try {
      this.home.findRoot();
    } catch {
      // The project has been deleted, so no command could ever stop its scripts.
      return this.stopAll(`when the project was deleted`);
    }

    if (readState(this.home).supervisor?.pid !== process.pid)
      this.save();
    if (!isAddressPublished(this.home))
      await this.listen();

    for (const service of this.registry.services.values())
      service.maintain();
  }
}

/** Supervises a project's background scripts until none is left. */
export async function supervise(root: string): Promise<void> {
  process.title = `skein supervisor`;

  // A working directory follows its folder through a rename. On Windows it would keep the folder from being renamed.
  if (process.platform !== `win32`)
    process.chdir(root);

  const home = new ProjectHome(process.platform === `win32` ? root : `.`);
  const election = await winElection(home);
  if (election === null)
    return;

  // One bug or one failed system call mustn't cost every script its supervisor.
  process.on(`uncaughtException`, error => console.error(error));

  try {
    const records = survey(home, withoutSupervisor(readState(home).records), election.table).map(({record}) => record);

    // A supervisor that was killed leaves its bin folders. They are only removed once none of its scripts runs any more.
    if (records.every(({state}) => state !== `running`))
      remove(home.binFolders);

    await new Supervisor(home, (await identifyProcess(process.pid))!, records).run();
  } finally {
    election.unlock();
  }
}
