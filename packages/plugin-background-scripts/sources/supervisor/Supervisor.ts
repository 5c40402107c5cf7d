import {remove} from '@yarn-skein/core/files/remove';
import {identifyProcess, isAlive, type ProcessIdentity, type ProcessTable, readProcessTable} from '@yarn-skein/core/process/processTable';
import {onInterrupt} from '@yarn-skein/core/process/signals';
import {tryLock} from '@yarn-skein/core/state/lock';
import {once} from 'events';
import net from 'net';
import {setTimeout as delay} from 'timers/promises';

import {canConnect} from '../connect';
import {Channel, type SupervisorChannel} from '../protocol';
import {findAddress, getAddressFile, isAddressPublished, makeAddress, publishAddress} from '../state/address';
import {ProjectHome} from '../state/ProjectHome';
import {readState, type ScriptRecord, withoutSupervisor, writeState} from '../state/records';
import {survey} from '../state/survey';

import {Deferred} from './Deferred';
import {Registry} from './Registry';
import {serve} from './requests';

const MAINTENANCE_INTERVAL = 2000;
const ELECTION_TIMEOUT = 20_000;

/** A script may wait for ever, and the others' processes can't stay unidentified that long. */
const IDENTIFICATION_INTERVAL = 60_000;

interface Election {
  unlock(): void;
  /** The system's processes, from when no other supervisor could start any more. */
  table: ProcessTable;
}

/** Becomes the project's only supervisor, or resolves with null if there is another. */
async function winElection(home: ProjectHome): Promise<Election | null> {
  for (const deadline = performance.now() + ELECTION_TIMEOUT; performance.now() < deadline; await delay(10 + Math.random() * 50)) {
    const address = findAddress(home);
    if (address !== null && await canConnect({path: address}))
      return null;

    // The lock and the state file are in different places, so that a supervisor is still noticed after either is deleted.
    const {supervisor} = readState(home);
    if (supervisor !== null && await isAlive(supervisor))
      continue;

    // The lock needs this process's start time. Asked for together, the two share one scan.
    const [table, unlock] = await Promise.all([readProcessTable(), tryLock(home.getRuntimePath(`lock`))]);
    if (unlock !== null)
      return {unlock, table};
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

    // These are left by a supervisor that was killed, and its scripts may still be using them.
    if (records.every(({state}) => state !== `running`))
      remove(home.binFolders);

    await new Supervisor(home, (await identifyProcess(process.pid))!, records).run();
  } finally {
    election.unlock();
  }
}
