import {setTimeout as delay} from 'timers/promises';

import type {Target} from '../client/selection';
import {surveyScripts} from '../client/surveyScripts';
import {hashDefinition, peekScripts} from '../definition';
import type {ProjectHome} from '../state/ProjectHome';
import {isActive, makeRecord, type ScriptRecord, type ScriptState} from '../state/records';

import type {CpuMeter} from './CpuMeter';
import {findListeningPorts} from './ports';

/** The system counts CPU time in hundredths of a second, so a shorter sample would say nothing. */
const MIN_CPU_SAMPLE = 50;

/** An object of `bg status --json`. */
export interface Status {
  name: string;
  workspace: string;
  state: ScriptState;
  pid: number | null;
  restarts: number;
  exitCode: number | null;
  /** In milliseconds. */
  uptime: number | null;
  /** In percent of one core, for the whole tree. */
  cpu: number | null;
  /** Resident bytes, for the whole tree. */
  memory: number | null;
  ports: Array<number>;
  definition: `current` | `changed` | `gone`;
  supervised: boolean;
  error: string | null;
}

function compareDefinition({workspace, name}: Target, record: ScriptRecord): Status[`definition`] {
  const definition = workspace === null ? undefined : peekScripts(workspace).get(name);
  if (definition === undefined)
    return `gone`;

  return isActive(record) && record.definitionHash !== null && record.definitionHash !== hashDefinition(definition) ? `changed` : `current`;
}

export async function readStatus(home: ProjectHome, meter: CpuMeter, selectTargets: (records: Array<ScriptRecord>) => Array<Target>): Promise<Map<Target, Status>> {
  await delay(Math.max(0, MIN_CPU_SAMPLE - meter.elapsed));

  const scripts = await surveyScripts(home);
  const {elapsed} = meter;
  const getPorts = await findListeningPorts(scripts.flatMap(({tree}) => tree.map(({pid}) => pid)));

  return new Map(selectTargets(scripts.map(({record}) => record)).map(target => {
    const {record, tree} = scripts.find(script => script.record.id === target.id) ?? {record: makeRecord(target.id, target.workspaceName), tree: []};
    const isRunning = tree.length > 0;

    return [target, {
      name: target.name,
      workspace: target.workspaceName,
      state: record.state,
      pid: tree[0]?.pid ?? null,
      restarts: record.restarts,
      exitCode: record.exitCode,
      uptime: isRunning && record.startedAt !== null ? Date.now() - record.startedAt : null,
      cpu: isRunning ? meter.measure(tree, elapsed) : null,
      memory: isRunning ? tree.reduce((total, info) => total + info.getMemory(), 0) : null,
      ports: getPorts(tree.map(({pid}) => pid)),
      definition: compareDefinition(target, record),
      supervised: record.supervised,
      error: record.error,
    }];
  }));
}
