import {getBootId, type ProcessIdentity} from '@yarn-skein/core/process/processTable';
import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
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
  /** The commands that the shell has started. Each leads a session. */
  processes: t.isArray(isIdentity),
  /** Whether the current supervisor looks after the script, as opposed to having found it. */
  supervised: t.isBoolean(),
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

type State = t.InferType<typeof isState>;

const FORMAT: FileFormat<State> = {version: 1, isValid: (data): data is State => isState(data)};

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
  };
}

export function isActive({state}: ScriptRecord): boolean {
  return state === `starting` || state === `running` || state === `restarting`;
}

/** The processes named by a copied folder's file, or by one from before a reboot, aren't this project's. */
export function readState(home: ProjectHome): {supervisor: ProcessIdentity | null, records: Array<ScriptRecord>} {
  const state = readVersionedFile(home.stateFile, FORMAT);

  return state?.project === home.key && state.boot === getBootId()
    ? {supervisor: state.supervisor, records: state.scripts.map(record => ({...record, supervised: false}))}
    : {supervisor: null, records: []};
}

export function writeState(home: ProjectHome, supervisor: ProcessIdentity | null, scripts: Array<ScriptRecord>): void {
  home.prepare();
  writeVersionedFile(home.stateFile, FORMAT, {project: home.key, boot: getBootId(), supervisor, scripts});
}
