import {describeError} from '@yarn-skein/core/errors';
import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import {describeExit} from '@yarn-skein/core/reporters/summary';
import {getBackEnd, type ProcessIdentity} from '@yarn-skein/core/system/processTable';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import {withinTime} from '@yarn-skein/core/system/withinTime';
import {setMaxListeners} from 'events';
import path from 'path';
import {setTimeout as delay} from 'timers/promises';

import type {Definition} from '../../definition';
import {selectScript} from '../../shared/state/survey';
import {Deferred} from '../Deferred';
import type {CommandExecution} from '../executions/CommandExecution';
import {type ActiveProbe, describeProbe, getExpectedPort, makeProbe, type Probe} from '../probes/Probe';
import {Readiness} from '../probes/Readiness';
import {findFault} from '../probes/tryProbe';
import {watchHealth} from '../probes/watchHealth';
import {never} from '../waiting';

import {Daemon} from './Daemon';
import {type Environment, findWorkspaceFolder, prepareEnvironment} from './environment';
import {markTime} from './startClock';
import {stopLaunch} from './stopLaunch';
import {describeEscapedServer, describeStrays, findStrays, type Strays} from './strays';
import type {AttemptOptions, Ending} from './types';

const DEFAULT_READY_TIMEOUT = 60;

/** The limit for a probe that is tried just once, before a launch or after an exit. Both have to wait for its answer. */
const SPOT_CHECK_TIMEOUT = 3000;

/** A daemon may write its pid file twice, first with the pid of a parent that then ends. */
const PID_FILE_GRACE = 1000;

/** A command that turns into a daemon exits soon. One that was ready, and exits later than this, has simply finished. */
const DAEMONIZING_TIME = 10_000;

function notReady(error: string): Ending {
  return {reason: `not-ready`, exitCode: null, error};
}

/** One launch of a script, from its checks to the end of its last process. */
class LaunchAttempt {
  private readonly probe: Probe | null;
  private readonly healthProbe: ActiveProbe | null;
  private readonly timeout: number;

  /** Aborted once the script is ready, and once it's ending. */
  private readonly starting = new AbortController();
  private readonly running = new AbortController();

  private readonly spawned = new Set<number>();
  private daemon: Daemon | null = null;
  private isReady = false;
  private startedSinceLaunch = markTime();

  constructor(private readonly options: AttemptOptions, private readonly environment: Environment) {
    const {ready = {}, health}: Partial<Definition> = options.isForeground ? {} : options.spec.definition;

    this.probe = makeProbe(ready, `ready`, environment.env);
    this.timeout = (ready.timeout ?? DEFAULT_READY_TIMEOUT) * 1000;

    const healthProbe = health === undefined ? null : makeProbe(health, `health`, environment.env) ?? this.probe;
    this.healthProbe = healthProbe?.kind === `log` ? null : healthProbe;

    setMaxListeners(0, this.starting.signal, this.running.signal);
  }

  /** The ports that must be free for the launch. */
  get ports(): Array<number> {
    const expected = getExpectedPort(this.probe);
    return [...new Set([...Object.values(this.options.record.ports ?? {}), ...expected === null ? [] : [expected]])];
  }

  async run(): Promise<Ending> {
    const {home, spec, record, log, signal} = this.options;
    const {pidFile, stopCommand} = spec.definition;

    await this.warnOfImpostor();
    signal.throwIfAborted();

    if (pidFile !== undefined)
      this.daemon = new Daemon(path.resolve(findWorkspaceFolder(home, spec), pidFile), identity => this.adoptDaemon(identity));
    else if (stopCommand !== undefined)
      this.options.update({needsStopCommand: true, isUntraceable: true});

    const claim = selectScript(home, record);
    const readiness = new Readiness(this.probe, this.environment, this.timeout);
    const launchedAt = performance.now();
    this.startedSinceLaunch = markTime();

    const execution = this.options.launcher(this.environment, {
      claim,
      onSpawn: pid => {
        this.spawned.add(pid);
        this.options.onProcess({pid, started: 0});
      },
      onOutput: (stream, chunk) => {
        log.write(stream, chunk);
        readiness.observe(stream, chunk);
      },
    });

    let strays: Strays | null = null;

    try {
      const ending = await untilAborted(this.follow(execution, readiness), signal);
      this.options.onEnding(ending);

      const isEarly = !this.isReady || performance.now() - launchedAt < DAEMONIZING_TIME;
      if (ending.exitCode === 0 && isEarly && this.mustStayInForeground)
        strays = this.spawned.size === 0 ? {traced: [], suspected: []} : await findStrays(claim, this.startedSinceLaunch);

      // A daemon that sets its title overwrites the variable by which it was found, so it's recorded by its pid.
      strays?.traced.forEach(({pid, started}) => this.options.onProcess({pid, started}));

      return ending;
    } finally {
      this.starting.abort();
      this.running.abort();

      await readiness.settle();

      // If the search has just found nothing left, `stop` would list the system's processes a second time in vain.
      if (execution.discard && strays?.traced.length === 0 && strays.suspected.length === 0)
        execution.discard();
      else
        await this.stop(execution);

      this.warnOfDaemon(strays && describeStrays(strays));
    }
  }

  private get mustStayInForeground(): boolean {
    const {pidFile, stopCommand} = this.options.spec.definition;
    return pidFile === undefined && stopCommand === undefined;
  }

  private warnOfDaemon(warning: string | null): void {
    if (warning === null || this.options.record.warning !== undefined)
      return;

    this.options.update({warning});
    this.options.onWarning(warning);
  }

  private async findEscapedServer(): Promise<string | null> {
    const {home, record} = this.options;
    const ports = this.mustStayInForeground ? this.ports : [];

    return await describeEscapedServer(ports, selectScript(home, record), this.startedSinceLaunch);
  }

  /**
   * Warns if the ready check passes before the launch, since something else would then be taken for the script.
   * A local port needs no such try: the launch has already been refused if it's taken.
   */
  private async warnOfImpostor(): Promise<void> {
    const {probe, options: {isFirst, signal, onWarning}} = this;
    if (!isFirst || probe === null || probe.kind === `log` || getExpectedPort(probe) !== null)
      return;

    if (await findFault(probe, this.environment, Math.min(SPOT_CHECK_TIMEOUT, this.timeout), signal) === null)
      onWarning(`its ready check passed before it was launched, so something else already answers, and may pass for it`);
  }

  private adoptDaemon(identity: ProcessIdentity): void {
    this.options.onProcess(identity);
    this.options.update({mainPid: identity.pid, needsStopCommand: this.options.spec.definition.stopCommand !== undefined});
  }

  /** Resolves with whatever ends this launch first. */
  private async follow(execution: CommandExecution, readiness: Readiness): Promise<Ending> {
    const {isForeground, changed, onProgress, onReady} = this.options;
    const {signal} = this.starting;

    const daemonFound = this.daemon?.find(signal);

    const ended = Promise.race([
      this.followCommand(execution),
      this.followDaemon(execution, daemonFound),
      changed.then((): Ending => ({reason: `changed`, exitCode: null, error: null})),
    ]);

    if (this.probe !== null)
      onProgress(`waiting for ${describeProbe(this.probe)}`);

    const checks = isForeground ? [] : [readiness.wait(signal), this.awaitHandOver(execution, daemonFound)];

    const ready = Promise.all(checks).then(async () => {
      // Listing processes is slow on macOS and Windows. There, an escaped server is only looked for after the stop.
      if (getBackEnd().read)
        this.warnOfDaemon(await this.findEscapedServer());

      return null;
    });

    const timedOut = delay(this.timeout, null, {signal}).then(() => notReady(this.describeTimeout(readiness)));

    const ending = await Promise.race([ended, ready, timedOut]);
    if (ending !== null)
      return ending;

    this.starting.abort();
    this.isReady = true;
    onReady();

    return await Promise.race([ended, this.followHealth()]);
  }

  /**
   * A command such as `pg_ctl start` returns once its daemon is up, which says more than a second of waiting.
   * One that doesn't return is taken to be staying in the foreground.
   */
  private async awaitHandOver(execution: CommandExecution, daemonFound: Promise<void> | undefined): Promise<void> {
    await daemonFound;

    const handsOver = this.daemon ? !this.spawned.has(this.daemon.identity!.pid) : this.options.spec.definition.stopCommand !== undefined;
    if (this.probe !== null || !handsOver)
      return;

    const exit = await Promise.race([execution.exited, delay(DAEMONIZING_TIME, null, {signal: this.starting.signal})]);
    if (exit !== null && exit.exitCode !== 0)
      await never();
  }

  private describeTimeout({lastFault}: Readiness): string {
    const start = `it timed out after ${this.timeout / 1000}s of waiting for`;

    if (this.daemon !== null && this.daemon.identity === null)
      return `${start} its pidFile, which ${this.daemon.problem}`;

    const awaited = this.probe ? describeProbe(this.probe) : `it to settle`;
    return `${start} ${awaited}${lastFault === null ? `` : `; the last try ${lastFault}`}`;
  }

  private describeExit(exit: Exit | null): Ending {
    const wasAwaited = this.probe !== null && !this.isReady;

    if (exit === null || (exit.exitCode === 0 && !wasAwaited))
      return {reason: `exited`, exitCode: exit?.exitCode ?? null, error: null};

    const error = `it ended with ${describeExit(exit)}${wasAwaited ? ` before it was ready` : ``}`;
    return {reason: `exited`, exitCode: exit.exitCode, error};
  }

  /** The command of a daemon or of a container exits with 0, and the script goes on. */
  private async followCommand(execution: CommandExecution): Promise<Ending> {
    const {spec: {definition: {stopCommand}}, isForeground, update} = this.options;
    const exit = await execution.exited;

    if (exit?.exitCode === 0 && this.daemon !== null)
      return await this.awaitEarlyDeath(this.daemon);
    if (exit?.exitCode === 0 && stopCommand !== undefined && !isForeground && await this.seemsUp())
      return await never();

    // A command that fails at once may have clashed with a running instance, which its stopCommand would then stop.
    if (exit !== null && this.daemon === null && (exit.exitCode === 0 || !this.isReady))
      update({needsStopCommand: false});

    return this.describeExit(exit);
  }

  private async seemsUp(): Promise<boolean> {
    const probe = this.healthProbe ?? this.probe;
    if (!this.isReady || probe === null || probe.kind === `log`)
      return true;

    return await findFault(probe, this.environment, SPOT_CHECK_TIMEOUT, this.running.signal) === null;
  }

  /** Resolves if the daemon dies before its pid can be read, which would otherwise take the whole timeout to tell. */
  private async awaitEarlyDeath(daemon: Daemon): Promise<Ending> {
    while (daemon.identity === null) {
      const hadDiedEarly = daemon.hasDiedEarly;
      await delay(PID_FILE_GRACE, undefined, {signal: this.running.signal});

      if (hadDiedEarly && daemon.hasDiedEarly)
        return {reason: `exited`, exitCode: null, error: `its pidFile ${daemon.problem}`};
    }

    return await never();
  }

  private async followDaemon(execution: CommandExecution, found: Promise<void> | undefined): Promise<Ending> {
    if (this.daemon === null)
      return await never();

    await found;
    const pid = await this.daemon.waitForEnd(this.running.signal);

    // One that has stayed in the foreground has an exit code.
    const exit = this.spawned.has(pid) ? await withinTime(execution.exited, PID_FILE_GRACE) : null;
    return exit ? this.describeExit(exit) : {reason: `exited`, exitCode: null, error: `its daemon (pid ${pid}) has ended`};
  }

  /** Resolves when the script is unhealthy and is to be restarted. One that isn't to be is only marked. */
  private followHealth(): Promise<Ending> {
    const {spec: {definition: {health = {}}}, log, update, wouldRestart} = this.options;
    const failure = new Deferred<Ending>();

    const onChange = (problem: string | null): void => {
      update({health: problem === null ? `healthy` : `unhealthy`, error: problem});

      if (problem !== null && wouldRestart())
        failure.resolve({reason: `unhealthy`, exitCode: null, error: problem});
      else
        log.note(problem ?? `it is healthy again`);
    };

    if (this.healthProbe !== null) {
      update({health: `healthy`});
      void watchHealth({probe: this.healthProbe, health, environment: this.environment, signal: this.running.signal, onChange});
    }

    return failure.promise;
  }

  private async stop(execution: CommandExecution): Promise<void> {
    const {daemon, environment, options: {spec, record, log, update, onStopProblem}} = this;

    const problem = await stopLaunch({execution, daemon, environment, record, log, stopCommand: spec.definition.stopCommand});
    if (problem !== null)
      onStopProblem(problem);

    const escape = await this.findEscapedServer();
    if (escape !== null)
      onStopProblem({text: escape, mayBeRunning: true});

    update({needsStopCommand: undefined, isUntraceable: undefined, mainPid: undefined});
  }
}

/** Runs a script once, and resolves when none of its processes is left. */
export async function runAttempt(options: AttemptOptions): Promise<Ending> {
  const {home, spec, portBook, portVariables} = options;

  let environment: Environment | undefined;
  let releasePorts: (() => void) | undefined;

  try {
    let attempt: LaunchAttempt;

    try {
      environment = prepareEnvironment(home, spec, portVariables);
      attempt = new LaunchAttempt(options, environment);
      releasePorts = await portBook.claim(spec.id, attempt.ports);
    } catch (error) {
      return notReady(describeError(error));
    }

    return await attempt.run();
  } finally {
    releasePorts?.();
    environment?.dispose();
  }
}
