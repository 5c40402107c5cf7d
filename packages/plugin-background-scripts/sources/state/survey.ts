import type {ProcessInfo, ProcessTable} from '@yarn-skein/core/process/processTable';
import {BACKGROUND_VARIABLE, findTree, type StopOptions, type TreeSelector} from '@yarn-skein/core/process/processTree';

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

export function getStopOptions({stopSignal, stopTimeout}: Pick<ScriptRecord, `stopSignal` | `stopTimeout`>): StopOptions {
  return {signal: stopSignal as NodeJS.Signals, timeout: stopTimeout * 1000};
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
    const tree = findTree(table, selectScript(home, record)).sort((a, b) => Number(isRecorded(record, b)) - Number(isRecorded(record, a)));

    if (record.supervised)
      return {record, tree};

    const state = tree.length > 0 ? `running` : isActive(record) ? `stopped` : record.state;
    return {record: {...record, state}, tree};
  });
}
