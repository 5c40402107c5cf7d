import {describeExit} from '@yarn-skein/core/output/summary';
import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import type {TreeSelector} from '@yarn-skein/core/process/processTree';
import {untilAborted} from '@yarn-skein/core/process/untilAborted';
import {setTimeout as delay} from 'timers/promises';

import type {LogWriter} from '../logs/LogWriter';
import type {ScriptSpec} from '../protocol';
import type {ProjectHome} from '../state/ProjectHome';
import {parseScriptId, type ScriptRecord} from '../state/records';
import {getStopOptions, selectScript} from '../state/survey';

import {type Environment, materialize} from './environment';
import {type Execution, ShellExecution} from './Execution';
import {DEFAULT_READY_TIMEOUT, describeReadiness, getExpectedPort, isPortOpen, ReadinessProbe} from './readiness';

export type Launcher = (claim: TreeSelector) => Execution;

export interface Ending {
  reason: `exited` | `not-ready` | `changed`;
  exitCode: number | null;
  /** Null unless it's a failure. */
  error: string | null;
}

export interface AttemptOptions {
  home: ProjectHome;
  spec: ScriptSpec;
  record: ScriptRecord;
  log: LogWriter;
  ports: Map<number, string>;
  launcher?: Launcher;
  /** Aborting it makes the attempt reject, once its processes are gone. */
  signal: AbortSignal;
  changed: Promise<void> | null;
  onSpawn(pid: number): void;
  onProgress(text: string): void;
  onReady(): void;
  /** Called before what is left of the script is ended. */
  onEnding(ending: Ending): void;
}

function notReady(error: string): Ending {
  return {reason: `not-ready`, exitCode: null, error};
}

function describeEnding(exit: Exit | null, wasAwaited: boolean): Ending {
  if (exit === null || (exit.exitCode === 0 && !wasAwaited))
    return {reason: `exited`, exitCode: exit?.exitCode ?? null, error: null};

  return {reason: `exited`, exitCode: exit.exitCode, error: `it ended with ${describeExit(exit)}${wasAwaited ? ` before it was ready` : ``}`};
}

async function supervise(options: AttemptOptions, environment: Environment): Promise<Ending> {
  const {home, spec: {definition: {command, ready}}, record, log, launcher, signal, changed} = options;

  const claim = selectScript(home, record);
  const probe = new ReadinessProbe(ready, environment);
  const waiting = new AbortController();

  const execution = launcher?.(claim) ?? new ShellExecution(command, [], environment, {
    claim,
    onSpawn: options.onSpawn,
    onOutput: (stream, chunk) => {
      log.write(stream, chunk);
      probe.observe(stream, chunk);
    },
  });

  let isAwaited = ready !== undefined && !launcher;

  const endings = [execution.exited.then(exit => describeEnding(exit, isAwaited))];
  if (changed !== null)
    endings.push(changed.then(() => ({reason: `changed`, exitCode: null, error: null})));

  // A script under a debugger may take any time.
  const readiness = launcher ? Promise.resolve() : probe.wait(waiting.signal);
  const timeouts: Array<Promise<Ending>> = [];

  if (ready !== undefined && isAwaited) {
    const {timeout = DEFAULT_READY_TIMEOUT} = ready;

    options.onProgress(`waiting for ${describeReadiness(ready)}`);
    timeouts.push(delay(timeout * 1000, notReady(`it timed out after ${timeout}s of waiting for ${describeReadiness(ready)}`), {signal: waiting.signal}));
  }

  try {
    let ending = await untilAborted(Promise.race([...endings, ...timeouts, readiness]), signal);
    waiting.abort();

    if (ending === undefined) {
      isAwaited = false;
      options.onReady();
      ending = await untilAborted(Promise.race(endings), signal);
    }

    options.onEnding(ending);
    return ending;
  } finally {
    waiting.abort();
    await readiness.catch(() => {});
    await execution.stop(getStopOptions(record));
  }
}

/** Runs a script once, and resolves when none of its processes is left. */
export async function runAttempt(options: AttemptOptions): Promise<Ending> {
  const {home, spec, ports, signal} = options;
  const port = getExpectedPort(spec.definition.ready);

  // Otherwise somebody else's server would pass for this one being ready.
  if (port !== null && ports.has(port))
    return notReady(`port ${port} is already in use by ${parseScriptId(ports.get(port)!).name}`);

  const environment = materialize(home, spec.id, spec.environment);
  if (port !== null)
    ports.set(port, spec.id);

  try {
    if (port !== null && await isPortOpen(port))
      return notReady(`port ${port} is already in use by another process; stop that process, or use another port`);

    signal.throwIfAborted();
    return await supervise(options, environment);
  } finally {
    environment.dispose();
    ports.delete(port ?? 0);
  }
}
