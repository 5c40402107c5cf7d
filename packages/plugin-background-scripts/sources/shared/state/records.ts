import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import {getBootId, type ProcessIdentity} from '@yarn-skein/core/system/processTable';
import * as t from 'typanion';

import type {ProjectHome} from './ProjectHome';

export const DEFAULT_STOP_TIMEOUT = 5;

const isIdentity = t.isPartial({pid: t.isNumber(), started: t.isNumber()});

const isRecord = t.isPartial({
  id: t.cascade(t.isString(), t.matchesRegExp(/^[^#]+#[^#]*$/)),
  /** The workspace's name when the script was started. */
  workspace: t.isString(),
  state: t.isEnum([`stopped`, `starting`, `running`, `restarting`, `exited`, `failed`] as const),
  restarts: t.isNumber(),
  exitCode: t.isNullable(t.isNumber()),
  /** Why the script failed. */
  error: t.isNullable(t.isString()),
  startedAt: t.isNullable(t.isNumber()),
  definitionHash: t.isNullable(t.isString()),
  /** Kept so that a script whose definition is gone is still stopped in order, and in its own way. */
  dependsOn: t.isArray(t.isString()),
  stopSignal: t.isString(),
  stopTimeout: t.isNumber(),
  /** The commands that the shell has started, each of which leads a session, and a daemon. A start time of 0 isn't known. */
  processes: t.isArray(isIdentity),
  /** Whether the current supervisor looks after the script, as opposed to having found it. */
  supervised: t.isBoolean(),

  // The rest came with version 2 of the protocol. Older releases pass over them, so the file is still at version 1.
  installHash: t.isOptional(t.isString()),
  stopTarget: t.isOptional(t.isEnum([`all`, `main`] as const)),
  ports: t.isOptional(t.isRecord(t.isNumber())),
  health: t.isOptional(t.isEnum([`healthy`, `unhealthy`] as const)),
  /** What `start` said of how the script ended. */
  warning: t.isOptional(t.isString()),
  /** The process that its `pidFile` names. It's among `processes`. */
  mainPid: t.isOptional(t.isNumber()),
  needsStopCommand: t.isOptional(t.isBoolean()),
  /** Whether it may be running with no process to show for it, as a container does. */
  isUntraceable: t.isOptional(t.isBoolean()),
});

const isState = t.isPartial({
  project: t.isString(),
  boot: t.isString(),
  supervisor: t.isNullable(isIdentity),
  scripts: t.isArray(isRecord),
});

/** What is stored about a script. It holds neither its command nor its environment. */
export type ScriptRecord = t.InferType<typeof isRecord>;
export type ScriptState = ScriptRecord[`state`];

type StateFile = t.InferType<typeof isState>;

const FORMAT: FileFormat<StateFile> = {version: 1, isValid: (data): data is StateFile => isState(data)};

/** Names a script within its project. It's safe in an environment variable, and can be taken apart again. */
export function makeScriptId(workspacePath: string, name: string): string {
  return new URLSearchParams([[workspacePath, name]]).toString().replace(`=`, `#`);
}

export function parseScriptId(id: string): {workspacePath: string, name: string} {
  const [[workspacePath, name]] = new URLSearchParams(id.replace(`#`, `=`));
  return {workspacePath, name};
}

export function makeRecord(id: string, workspace: string): ScriptRecord {
  return {
    id, workspace, state: `stopped`, restarts: 0, exitCode: null, error: null, startedAt: null, definitionHash: null,
    dependsOn: [], stopSignal: `SIGTERM`, stopTimeout: DEFAULT_STOP_TIMEOUT, processes: [], supervised: false,
    // Spelled out, so that assigning a new record over an old one clears them.
    ports: undefined, health: undefined, warning: undefined, mainPid: undefined, needsStopCommand: undefined, isUntraceable: undefined,
  };
}

export function isActive({state}: ScriptRecord): boolean {
  return state === `starting` || state === `running` || state === `restarting`;
}

export interface StoredState {
  supervisor: ProcessIdentity | null;
  /** As that supervisor last wrote them. It may have died since. */
  records: Array<ScriptRecord>;
}

/** The processes named by a copied folder's file, or by one from before a reboot, aren't this project's. */
export function readState(home: ProjectHome): StoredState {
  const state = readVersionedFile(home.stateFile, FORMAT);

  return state?.project === home.key && state.boot === getBootId()
    ? {supervisor: state.supervisor, records: state.scripts}
    : {supervisor: null, records: []};
}

export function withoutSupervisor(records: Array<ScriptRecord>): Array<ScriptRecord> {
  return records.map(record => ({...record, supervised: false, health: undefined}));
}

export function writeState(home: ProjectHome, supervisor: ProcessIdentity | null, scripts: Array<ScriptRecord>): void {
  home.prepare();
  writeVersionedFile(home.stateFile, FORMAT, {project: home.key, boot: getBootId(), supervisor, scripts});
}
