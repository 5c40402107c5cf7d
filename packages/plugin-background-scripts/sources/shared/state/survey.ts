import {BACKGROUND_VARIABLE, findTree, type TreeSelector} from '@yarn-skein/core/system/findTree';
import type {ProcessInfo, ProcessTable} from '@yarn-skein/core/system/processTable';
import {type StopOptions} from '@yarn-skein/core/system/processTree';

import {hasEnded} from './hasEnded';
import type {ProjectHome} from './ProjectHome';
import {isActive, makeRecord, parseScriptId, type ScriptRecord} from './records';

/** Each of a script's processes carries this in its environment, so they can be found with no state file at all. */
export function getMarker(home: ProjectHome, id: string): string {
  return `${home.key}:${id}`;
}

export function parseMarker(home: ProjectHome, marker: string | null | undefined): string | null {
  return marker?.startsWith(`${home.key}:`) && marker.includes(`#`) ? marker.slice(home.key.length + 1) : null;
}

function isRecorded({processes}: ScriptRecord, info: ProcessInfo): boolean {
  return processes.some(({pid, started}) => pid === info.pid && started === info.started);
}

export function selectScript(home: ProjectHome, record: ScriptRecord): TreeSelector {
  const marker = getMarker(home, record.id);
  return info => isRecorded(record, info) || info.getVariable(BACKGROUND_VARIABLE) === marker;
}

export function getStopOptions({stopSignal, stopTimeout, stopTarget = `all`}: ScriptRecord): StopOptions {
  return {signal: stopSignal as NodeJS.Signals, timeout: stopTimeout * 1000, target: stopTarget};
}

/** The recorded pids that are in use, the main one first. Only the process table can tell whether by the same processes. */
export function listLivePids({processes, mainPid}: ScriptRecord): Array<number> {
  const pids = processes.map(({pid}) => pid).filter(pid => !hasEnded(pid));
  return pids.sort((a, b) => Number(b === mainPid) - Number(a === mainPid));
}

export interface SurveyedScript {
  record: ScriptRecord;
  /** The main process comes first. */
  tree: Array<ProcessInfo>;
}

/** Checks records against the processes that exist. Those of a live supervisor are taken at their word. */
export function survey(home: ProjectHome, records: Array<ScriptRecord>, table: ProcessTable): Array<SurveyedScript> {
  const all = new Map(records.map(record => [record.id, record]));

  for (const info of table.values()) {
    const id = parseMarker(home, info.getVariable(BACKGROUND_VARIABLE));
    if (id !== null && !all.has(id))
      all.set(id, makeRecord(id, parseScriptId(id).workspacePath));
  }

  return [...all.values()].map(record => {
    // A live supervisor's children may not have their start times yet.
    const newPids = record.processes.filter(({started}) => started === 0 && record.supervised).map(({pid}) => pid);
    const isKnown = (info: ProcessInfo): boolean => isRecorded(record, info) || newPids.includes(info.pid);

    const select = selectScript(home, record);
    const rank = (info: ProcessInfo): number => Number(isKnown(info)) + Number(info.pid === record.mainPid);
    const tree = findTree(table, info => isKnown(info) || select(info, table)).sort((a, b) => rank(b) - rank(a));

    if (record.supervised)
      return {record, tree};

    const isRunning = tree.length > 0 || record.isUntraceable || (table.size === 0 && listLivePids(record).length > 0);
    const stateIfEnded = isActive(record) ? `stopped` : record.state;
    const state = isRunning ? `running` : stateIfEnded;

    return {record: {...record, state}, tree};
  });
}
