import {npath} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

import {hashDefinition, peekScripts} from '../../definition';
import {findListeningPorts} from '../../shared/ports/listeners';
import type {Ports} from '../../shared/ports/variables';
import type {ProjectHome} from '../../shared/state/ProjectHome';
import {isActive, makeRecord, type ScriptRecord, type ScriptState} from '../../shared/state/records';
import {listLivePids} from '../../shared/state/survey';
import {hashInstall} from '../hashInstall';
import type {Target} from '../selection';
import {type Records, surveyScripts} from '../surveyScripts';

import type {CpuMeter} from './CpuMeter';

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
  /** What the script's `ports` came to, while it's active. */
  declaredPorts: Ports;
  health: `healthy` | `unhealthy` | null;
  definition: `current` | `changed` | `gone` | `unknown`;
  install: `current` | `changed`;
  supervised: boolean;
  error: string | null;
  warning: string | null;
}

export interface StatusOptions {
  home: ProjectHome;
  meter: CpuMeter;
  hasProject: boolean;
  select(records: Array<ScriptRecord>): Array<Target>;
}

function compareDefinition({workspace, name}: Target, record: ScriptRecord): Status[`definition`] {
  const definition = workspace === null ? undefined : peekScripts(workspace).get(name);
  if (definition === undefined)
    return `gone`;

  const hasChanged = isActive(record) && record.definitionHash !== null && record.definitionHash !== hashDefinition(definition);
  return hasChanged ? `changed` : `current`;
}

export async function readStatus({home, meter, hasProject, select}: StatusOptions): Promise<Records & {statuses: Map<Target, Status>}> {
  await delay(Math.max(0, MIN_CPU_SAMPLE - meter.elapsed));

  const {scripts, records, otherUser} = await surveyScripts(home);
  const {elapsed} = meter;

  const getPorts = await findListeningPorts(scripts.flatMap(({tree}) => tree.map(({pid}) => pid)));
  const installHash = records.some(isActive) ? hashInstall(npath.toPortablePath(home.root)) : null;

  const statuses = new Map(select(records).map((target): [Target, Status] => {
    const surveyed = scripts.find(script => script.record.id === target.id);
    const {record, tree} = surveyed ?? {record: makeRecord(target.id, target.workspaceName), tree: []};

    // Where the system's processes can't be listed, the record is all there is.
    const pid = tree[0]?.pid ?? (isActive(record) ? listLivePids(record)[0] : null) ?? null;
    const isRunning = pid !== null || record.state === `running`;

    return [target, {
      name: target.name,
      workspace: target.workspaceName,
      state: record.state,
      pid,
      restarts: record.restarts,
      exitCode: record.exitCode,
      uptime: isRunning && record.startedAt !== null ? Date.now() - record.startedAt : null,
      cpu: tree.length > 0 ? meter.measure(tree, elapsed) : null,
      memory: tree.length > 0 ? tree.reduce((total, info) => total + info.getMemory(), 0) : null,
      ports: getPorts(tree.map(info => info.pid)),
      declaredPorts: isActive(record) ? record.ports ?? {} : {},
      health: record.state === `running` ? record.health ?? null : null,
      definition: hasProject ? compareDefinition(target, record) : `unknown`,
      install: isActive(record) && record.installHash !== undefined && record.installHash !== installHash ? `changed` : `current`,
      supervised: record.supervised,
      error: record.error,
      warning: record.warning ?? null,
    }];
  }));

  return {statuses, records, otherUser};
}
