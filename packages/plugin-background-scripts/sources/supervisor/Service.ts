/**
 * The life of a background script, from a `start` to its end.
 *
 *                  ┌────────────── back-off is over, or a file has changed ──────────────┐
 *                  ▼                                                                     │
 *   waiting ──▶ launching ──▶ ready ──▶ (it ends) ──┬──▶ backing-off   `restart` says so ┤
 *      │           │                       ▲        ├──▶ parked        it has `watch`  ──┘
 *      │           └─ dies or times out ───┘        └──▶ ended
 *      └─ a dependency fails ──────────────────────────▶ ended
 *
 * `stop` leads from any phase to `ended`.
 */
import {describeError, SkeinError} from '@yarn-skein/core/errors';
import {describeExit} from '@yarn-skein/core/output/summary';
import {identifyProcess} from '@yarn-skein/core/process/processTable';
import {stopTree, trySignal} from '@yarn-skein/core/process/processTree';
import {untilAborted} from '@yarn-skein/core/process/untilAborted';
import {EventEmitter} from 'events';
import {setTimeout as delay} from 'timers/promises';

import {LogWriter} from '../logs/LogWriter';
import type {Prerequisite, ScriptSpec, StartOutcome} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {DEFAULT_STOP_TIMEOUT, makeRecord, parseScriptId, type ScriptRecord} from '../state/records';
import {getStopOptions, selectScript} from '../state/survey';

import {type Ending, type Launcher, runAttempt} from './attempt';
import {Deferred} from './Deferred';
import {findRoot, materialize, relocate} from './environment';
import {ShellExecution} from './Execution';
import {FileWatcher} from './FileWatcher';
import {RestartPolicy} from './RestartPolicy';

type Phase = `waiting` | `launching` | `ready` | `backing-off` | `parked` | `ended`;

export interface ServiceOptions {
  home: ProjectHome;
  /** Shared by the script's successive lives. */
  record: ScriptRecord;
  onChange: () => void;
  /** The end of the script's previous life. */
  previous: Promise<void> | null;
  dependencies: Array<Service>;
  /** The prerequisites that this `start` has begun, so that each runs once. */
  prerequisites: Map<string, Promise<void>>;
  /** Which script expects each port. */
  ports: Map<number, string>;
  /** Runs the script somewhere else than in the supervisor. */
  launcher?: Launcher;
}

/** Emits `progress` with a text while starting, and `died` with an error or null and its start time if it ends once ready. */
export class Service extends EventEmitter {
  phase: Phase = `waiting`;
  isStopping = false;

  /** Whether `bg start` asked for it. If not, it ends with its last lease. */
  isPinned = false;
  leaseCount = 0;

  readonly ended: Promise<void>;

  private readonly controller = new AbortController();
  private readonly log: LogWriter;
  private readonly watcher: FileWatcher | null;
  private start = new Deferred<StartOutcome>();
  private since = Date.now();

  constructor(readonly spec: ScriptSpec, private readonly options: ServiceOptions) {
    super();
    this.setMaxListeners(0);

    const {watch = []} = spec.definition;

    this.log = new LogWriter(options.home, spec.id, spec.logLimit);
    this.watcher = watch.length === 0 || options.launcher ? null : new FileWatcher(watch, error => {
      this.log.write(`stderr`, Buffer.from(`Skein: some files can't be watched: ${error.message}\n`));
    });

    this.ended = this.live();
  }

  /** How the latest launch went. */
  get outcome(): Promise<StartOutcome> {
    return this.start.promise;
  }

  /** Whether a process runs or is about to, so that another `start` has nothing to do. */
  get isUp(): boolean {
    return !this.isStopping && (this.phase === `waiting` || this.phase === `launching` || this.phase === `ready`);
  }

  /** Counts as stopping at once, but keeps running until its turn. */
  stop(turn?: Promise<unknown>): Promise<void> {
    this.isStopping = true;
    void Promise.resolve(turn).then(() => this.controller.abort());

    return this.ended;
  }

  /** Called every few seconds. */
  async maintain(): Promise<void> {
    this.log.prune();

    if (this.phase !== `waiting` && !this.isStopping)
      await this.watch();
  }

  private async watch(): Promise<void> {
    const {cwd, root} = this.spec.environment;
    await this.watcher?.watchFrom(relocate(cwd, root, findRoot()));
  }

  private update(phase: Phase, changes: Partial<ScriptRecord>): void {
    this.phase = phase;
    Object.assign(this.options.record, changes);
    this.options.onChange();
  }

  private async live(): Promise<void> {
    let end: Partial<ScriptRecord> = {};

    try {
      await this.takeOver();
      await this.awaitDependencies();
      await this.keepRunning();
    } catch (cause) {
      const error = this.controller.signal.aborted ? null : describeError(cause);

      end = error === null ? {state: `stopped`, exitCode: null, error} : {state: `failed`, error};
      this.fail(error ?? `it was stopped`);
    }

    await this.watcher?.close();
    this.log.close();
    this.update(`ended`, {...end, supervised: false});
  }

  private fail(error: string): void {
    if (this.phase === `ready`)
      this.emit(`died`, error, this.since);

    this.start.resolve({result: `failed`, error, since: this.since});
  }

  /** Ends what is left of earlier lives, including those under a supervisor that was killed. */
  private async takeOver(): Promise<void> {
    const {home, record, previous} = this.options;
    const {id, workspace, definitionHash, dependsOn, definition: {stopSignal = `SIGTERM`, stopTimeout = DEFAULT_STOP_TIMEOUT}} = this.spec;

    if (previous !== null)
      await previous;

    const leftovers = {...record};
    this.update(`waiting`, {...makeRecord(id, workspace), state: `starting`, supervised: true, processes: record.processes, definitionHash, dependsOn, stopSignal, stopTimeout});

    await stopTree(selectScript(home, leftovers), getStopOptions(leftovers));
    this.update(`waiting`, {processes: []});
  }

  private async awaitDependencies(): Promise<void> {
    const {dependencies, prerequisites} = this.options;
    const {signal} = this.controller;

    await untilAborted(Promise.all(dependencies.map(async ({spec, outcome}) => {
      if ((await outcome).result === `failed`)
        throw new SkeinError(`it depends on ${parseScriptId(spec.id).name}, which didn't start`);
    })), signal);

    for (const prerequisite of this.spec.prerequisites) {
      const shared = prerequisites.get(prerequisite.id);

      if (shared)
        await untilAborted(shared, signal);
      else
        await prerequisites.set(prerequisite.id, this.runPrerequisite(prerequisite)).get(prerequisite.id);
    }
  }

  private async runPrerequisite({name, environment: portable}: Prerequisite): Promise<void> {
    const {home, record} = this.options;
    this.emit(`progress`, `running ${name} first`);

    const environment = materialize(home, record.id, portable);
    const execution = new ShellExecution(`yarn run`, [name], environment, {
      onOutput: (stream, chunk) => this.log.write(stream, chunk),
      onSpawn: pid => void this.recordProcess(pid),
      claim: selectScript(home, record),
    });

    const exit = await untilAborted(execution.exited, this.controller.signal).catch(() => null);

    await execution.stop(getStopOptions(record));
    environment.dispose();

    if (exit?.exitCode !== 0)
      throw new SkeinError(`it depends on ${name}, which ${exit ? `failed with ${describeExit(exit)}` : `was stopped`}`);
  }

  private async recordProcess(pid: number): Promise<void> {
    const identity = await identifyProcess(pid);
    const {processes} = this.options.record;

    if (identity !== null && this.phase !== `ended`)
      this.update(this.phase, {processes: [...processes.filter(other => trySignal(other.pid, 0)), identity]});
  }

  private async keepRunning(): Promise<void> {
    const {record, launcher} = this.options;
    const {signal} = this.controller;

    const policy = new RestartPolicy(launcher ? {} : this.spec.definition);
    await untilAborted(this.watch(), signal);

    while (true) {
      const ending = await this.launch();

      if (ending.reason !== `changed`) {
        const backOff = policy.getBackOff(ending, Date.now() - this.since);
        const end = {exitCode: ending.exitCode, error: ending.error};

        if (backOff === null)
          this.update(`parked`, {...end, state: ending.error === null ? `exited` : `failed`});
        else
          this.update(`backing-off`, {...end, state: `restarting`});

        // Reported only now, so that whoever hears of it finds the script gone and its log complete.
        this.start.resolve(ending.error === null ? {result: `exited`} : {result: `failed`, error: ending.error, since: this.since});

        if (backOff === null && this.watcher === null)
          return;

        const timers = backOff === null ? [] : [delay(backOff, undefined, {signal})];
        await untilAborted(Promise.race([...timers, ...this.watcher ? [this.watcher.changed] : []]), signal);
      }

      if (this.isStopping)
        await untilAborted(new Promise(() => {}), signal);

      record.restarts++;
    }
  }

  private async launch(): Promise<Ending> {
    const {home, record, ports, launcher} = this.options;

    if (this.start.isSettled)
      this.start = new Deferred();

    this.since = Date.now();
    this.watcher?.reset();
    this.update(`launching`, {state: `starting`, exitCode: null, error: null, startedAt: this.since});

    const ending = await runAttempt({
      home, record, ports, launcher,
      spec: this.spec,
      log: this.log,
      signal: this.controller.signal,
      changed: this.watcher?.changed ?? null,
      onSpawn: pid => void this.recordProcess(pid),
      onProgress: text => this.emit(`progress`, text),
      onReady: () => {
        this.update(`ready`, {state: `running`});
        this.start.resolve({result: `ready`});
      },
      onEnding: ({reason, error}) => {
        if (this.phase === `ready` && reason !== `changed`)
          this.emit(`died`, error, this.since);

        // What is left of the script is being ended. A `start` must now wait for the next launch, or ask for one.
        if (reason === `changed` && this.start.isSettled)
          this.start = new Deferred();

        this.update(reason === `changed` ? `launching` : `backing-off`, reason === `changed` ? {state: `restarting`} : {});
      },
    });

    record.processes = [];
    return ending;
  }
}
