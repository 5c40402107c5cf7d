/**
 * The life of a background script, from a `start` to its end.
 *
 *                  ┌────────────── back-off is over, or a file has changed ──────────────┐
 *                  ▼                                                                     │
 *   waiting ──▶ launching ──▶ ready ──▶ (it ends) ──┬──▶ backing-off   `restart` says so ┤
 *      │           │                       ▲        ├──▶ parked        it has `watch`  ──┘
 *      │           └─ dies or times out ───┘        └──▶ ended
 *      └─ a dependency fails for good ─────────────────▶ ended
 *
 * `stop` leads from any phase to `ended`. A script that fails its health checks is ended if it would be restarted.
 */
import {describeError, SkeinError} from '@yarn-skein/core/errors';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import type {ProcessIdentity} from '@yarn-skein/core/system/processTable';
import {trySignal} from '@yarn-skein/core/system/trySignal';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import {EventEmitter} from 'events';
import {setTimeout as delay} from 'timers/promises';

import {toVariables} from '../shared/ports/variables';
import type {ScriptSpec, StartOutcome, StopProblem} from '../shared/protocol';
import type {ProjectHome} from '../shared/state/ProjectHome';
import {DEFAULT_STOP_TIMEOUT, isActive, makeRecord, type ScriptRecord} from '../shared/state/records';

import {Deferred} from './Deferred';
import {awaitDependency, type AwaitedService, getDependencyPorts, type OtherScripts} from './dependencies';
import {ShellExecution} from './executions/ShellExecution';
import {Terminal} from './executions/Terminal';
import {TerminalExecution} from './executions/TerminalExecution';
import {findWorkspaceFolder} from './launch/environment';
import {runAttempt} from './launch/LaunchAttempt';
import type {Ending, Launcher} from './launch/types';
import {LogWriter} from './LogWriter';
import type {PortBook} from './ports/PortBook';
import {runPrerequisite} from './prerequisites';
import {RestartPolicy} from './RestartPolicy';
import {stopLeftovers} from './stopLeftovers';
import {never} from './waiting';
import {WatchedFiles} from './WatchedFiles';

type Phase = `waiting` | `launching` | `ready` | `backing-off` | `parked` | `ended`;

export interface ServiceOptions extends OtherScripts {
  home: ProjectHome;
  /** It outlasts this service, and is handed to the one of the script's next start. */
  record: ScriptRecord;
  portBook: PortBook;
  onChange: () => void;
  /** Resolves when the service of the script's previous start has ended. */
  previous: Promise<void> | null;
  dependencies: Array<AwaitedService>;
  /** The prerequisites that this `start` has begun, so that each runs once. */
  prerequisites: Map<string, Promise<void>>;
  /** Runs the script on a client's terminal. */
  foreground?: Launcher;
}

/**
 * Emits `progress` and `warning` with a text, and `died` with an error or null and its start time if it ends
 * once it's ready.
 */
export class Service extends EventEmitter {
  phase: Phase = `waiting`;

  /** Whether `bg start` asked for it. If not, it ends with its last lease. */
  isPinned = false;
  leaseCount = 0;

  /** What went wrong when it was last stopped. */
  stopProblem: StopProblem | undefined;

  readonly terminal: Terminal | null;
  readonly ended: Promise<void>;

  private readonly controller = new AbortController();
  private readonly log: LogWriter;
  private readonly watched: WatchedFiles;
  private readonly policy: RestartPolicy;
  private start = new Deferred<StartOutcome>();
  private since = Date.now();
  private stopCause: string | null = null;

  constructor(readonly spec: ScriptSpec, private readonly options: ServiceOptions) {
    super();
    this.setMaxListeners(0);

    const {foreground} = options;
    const {watch = []} = spec.definition;

    this.log = new LogWriter(options.home, spec.id, spec.logLimit);
    this.policy = new RestartPolicy(foreground ? {} : spec.definition);
    this.terminal = spec.hasTerminal && !foreground ? new Terminal().setMaxListeners(0) : null;
    this.watched = new WatchedFiles(foreground ? [] : watch, error => this.warn(`some files can't be watched: ${error.message}`));

    this.ended = this.live();
  }

  get record(): ScriptRecord {
    return this.options.record;
  }

  /** How the latest launch went, or will go. After a failure that has `willRestart`, it's about the next one. */
  get outcome(): Promise<StartOutcome> {
    return this.start.promise;
  }

  get isStopping(): boolean {
    return this.stopCause !== null;
  }

  /** Whether a process runs or is about to, so that another `start` has nothing to do. */
  get isUp(): boolean {
    return !this.isStopping && (this.phase === `waiting` || this.phase === `launching` || this.phase === `ready`);
  }

  /**
   * It's marked as stopping at once, but its processes run on until `turn` resolves, which is when its dependents have stopped.
   *
   * @param cause Follows "it was stopped" in the log.
   */
  stop(cause: string, turn?: Promise<unknown>): Promise<void> {
    this.stopCause ??= cause;
    void Promise.resolve(turn).then(() => this.controller.abort());

    return this.ended;
  }

  /** Called every few seconds. */
  maintain(): void {
    this.log.prune();

    if (this.phase !== `waiting` && this.phase !== `ended` && !this.isStopping)
      this.watch();
  }

  private watch(): void {
    this.watched.watchFrom(findWorkspaceFolder(this.options.home, this.spec));
  }

  private update(phase: Phase, changes: Partial<ScriptRecord>): void {
    this.phase = phase;
    Object.assign(this.record, changes);
    this.options.onChange();
  }

  private warn(text: string): void {
    this.log.note(text);
    this.emit(`warning`, text);
  }

  private async live(): Promise<void> {
    let end: Partial<ScriptRecord> = {};

    try {
      await this.takeOver();
      await this.awaitDependencies();

      const ports = await this.options.portBook.assign(this.spec.id, this.spec.ports ?? {}, text => this.warn(text));
      this.update(`waiting`, {ports});

      await this.keepRunning();
    } catch (cause) {
      const error = this.controller.signal.aborted ? null : describeError(cause);
      end = error === null ? {state: `stopped`, exitCode: null, error} : {state: `failed`, error};

      if (error !== null || (this.phase !== `waiting` && this.phase !== `parked`))
        this.log.note(error ?? `it was stopped ${this.stopCause}`);
      if (this.phase === `ready`)
        this.emit(`died`, error ?? `it was stopped`, this.since);

      this.start.resolve({result: `failed`, error: error ?? `it was stopped`, since: this.since});
    }

    this.watched.close();
    this.log.close();
    this.update(`ended`, {...end, supervised: false, health: undefined});
  }

  /** Waits for the previous service to end, and stops what a killed supervisor has left running of this script. */
  private async takeOver(): Promise<void> {
    const {home, record, previous} = this.options;
    const {id, workspace, definitionHash, installHash, dependsOn, definition} = this.spec;
    const {stopSignal = `SIGTERM`, stopTimeout = DEFAULT_STOP_TIMEOUT, stopTarget} = definition;

    if (previous !== null)
      await previous;

    const leftovers = {...record};

    if (isActive(leftovers)) {
      this.update(`waiting`, {state: `starting`, supervised: true});

      const {problem} = await stopLeftovers(home, leftovers, this.spec);
      if (problem?.mayBeRunning && !leftovers.isUntraceable)
        throw new SkeinError(problem.text);
      if (problem)
        this.warn(problem.text);
    }

    const details = {definitionHash, installHash, dependsOn, stopSignal, stopTimeout, stopTarget, ports: record.ports};
    this.update(`waiting`, {...makeRecord(id, workspace), ...details, state: `starting`, supervised: true});
  }

  private async awaitDependencies(): Promise<void> {
    const {home, record, dependencies, prerequisites} = this.options;
    const {signal} = this.controller;

    await untilAborted(Promise.all(dependencies.map(dependency => awaitDependency(dependency, this.options, signal))), signal);

    for (const prerequisite of this.spec.prerequisites) {
      const shared = prerequisites.get(prerequisite.id);

      if (shared) {
        await untilAborted(shared, signal);
        continue;
      }

      this.emit(`progress`, `running ${prerequisite.name} first`);

      const run = runPrerequisite(prerequisite, {
        home, record, signal,
        log: this.log,
        portVariables: this.getDependencyPorts(),
        onSpawn: pid => this.recordProcess({pid, started: 0}),
      });

      prerequisites.set(prerequisite.id, run);
      await run;
    }
  }

  private getDependencyPorts(): Record<string, string> {
    return getDependencyPorts(this.spec, this.options, text => this.warn(text));
  }

  /** A start time of 0 is filled in later, for all scripts at once. */
  private recordProcess(identity: ProcessIdentity): void {
    const others = this.record.processes.filter(({pid}) => pid !== identity.pid && trySignal(pid, 0));
    this.update(this.phase, {processes: [...others, identity]});
  }

  private async keepRunning(): Promise<void> {
    const {signal} = this.controller;
    this.watch();

    while (true) {
      const ending = await this.launch();

      const backOff = ending.reason === `changed` ? 0 : this.reportEnding(ending);
      if (backOff === null && this.watched.isEmpty)
        return;

      const timer = backOff === null || ending.reason === `changed` ? never() : delay(backOff, null, {signal});
      const changedFiles = await untilAborted(Promise.race([timer, this.watched.changed]), signal);

      if (this.isStopping)
        await untilAborted(never(), signal);
      if (changedFiles !== null)
        this.log.note(`it is restarting, as ${changedFiles} changed`);

      this.record.restarts++;
    }
  }

  /** Returns the milliseconds until the next launch, or null if `restart` asks for none. */
  private reportEnding(ending: Ending): number | null {
    const {exitCode, error} = ending;
    const backOff = this.policy.getBackOff(ending, Date.now() - this.since);
    const cause = error ?? (exitCode === null ? `it has ended` : `it ended with exit code ${exitCode}`);

    if (backOff === null) {
      this.log.note(error !== null && this.policy.isExhausted ? `${cause}; it has no restarts left` : cause);
      this.update(`parked`, {exitCode, error, state: error === null ? `exited` : `failed`});
    } else {
      this.log.note(`${cause}; it is restarting in ${formatDuration(backOff)}`);
      this.update(`backing-off`, {exitCode, error, state: `restarting`});
    }

    // Reported only now, so that whoever hears of it finds the script gone and its log complete.
    const willRestart = backOff !== null;
    this.start.resolve(error === null ? {result: `exited`} : {result: `failed`, error, since: this.since, willRestart});

    if (willRestart && error !== null)
      this.start = new Deferred();

    return backOff;
  }

  private getLauncher(): Launcher {
    const {terminal, spec: {definition: {command}}} = this;

    return this.options.foreground ?? ((environment, options) => {
      return terminal
        ? new TerminalExecution(command, environment, terminal, options)
        : new ShellExecution(command, [], environment, options);
    });
  }

  private async launch(): Promise<Ending> {
    const {home, record, portBook, foreground} = this.options;

    if (this.start.isSettled)
      this.start = new Deferred();

    this.since = Date.now();
    this.stopProblem = undefined;
    this.watched.reset();

    const noEnding = {exitCode: null, error: null, warning: undefined, health: undefined};
    this.update(`launching`, {...noEnding, state: `starting`, startedAt: this.since});

    const ending = await runAttempt({
      home, record, portBook,
      spec: this.spec,
      log: this.log,
      portVariables: {...this.getDependencyPorts(), ...toVariables(record.ports)},
      launcher: this.getLauncher(),
      isForeground: foreground !== undefined,
      isFirst: record.restarts === 0,
      signal: this.controller.signal,
      changed: this.watched.changed,
      wouldRestart: () => this.policy.wouldRestart(Date.now() - this.since),
      update: changes => this.update(this.phase, changes),
      onProcess: identity => this.recordProcess(identity),
      onProgress: text => this.emit(`progress`, text),
      onWarning: text => this.warn(text),
      onReady: () => {
        this.update(`ready`, {state: `running`});
        this.start.resolve({result: `ready`, ports: record.ports});
      },
      onEnding: ({reason, error}) => {
        if (this.phase === `ready` && reason !== `changed`)
          this.emit(`died`, error, this.since);

        // What is left of the script is being ended. A `start` must now wait for the next launch, or ask for one.
        if (reason === `changed` && this.start.isSettled)
          this.start = new Deferred();

        if (reason === `changed`)
          this.update(`launching`, {state: `restarting`});
        else
          this.update(`backing-off`, {});
      },
      onStopProblem: problem => {
        this.stopProblem = problem;
        this.log.note(problem.text);
      },
    });

    record.processes = [];
    return ending;
  }
}
