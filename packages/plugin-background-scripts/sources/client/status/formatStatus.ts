import type {Paint} from '@yarn-skein/core/output/colors';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {formatTable} from '@yarn-skein/core/output/table';

import type {Target} from '../selection';

import type {Status} from './readStatus';

const STATE_COLORS = {stopped: `gray`, starting: `yellow`, running: `green`, restarting: `yellow`, exited: `blue`, failed: `red`} as const;

function formatMemory(bytes: number): string {
  const megabytes = bytes / 1024 ** 2;
  return megabytes >= 1024 ? `${(megabytes / 1024).toFixed(1)} GB` : `${Math.ceil(megabytes)} MB`;
}

function listNotes({state, pid, health, definition, install, supervised, error, warning}: Status): Array<string> {
  const isUnobserved = state === `running` && supervised && pid === null && health === null;

  return [
    error,
    warning,
    definition === `changed` && `its definition has changed; restart it to apply that`,
    definition === `gone` && `its definition is gone`,
    install === `changed` && `the install has changed; restart it to apply that`,
    isUnobserved && `its command has ended; add "health" to check on what it started`,
    state === `running` && !supervised && `its supervisor was killed; start it again to get its logs back`,
    (state === `failed` || state === `exited`) && supervised && `it restarts when a watched file changes`,
  ].filter(note => typeof note === `string`);
}

/** The notes go below the table, so that it fits 80 columns. */
export function formatStatus(statuses: Map<Target, Status>, paint: Paint): string {
  const show = <T>(value: T | null, format: (value: T) => string = String): string => value === null ? paint.gray(`-`) : format(value);

  const table = formatTable([
    [`Name`, `State`, `PID`, `Uptime`, `CPU`, `Memory`, `Ports`, `Restarts`].map(title => paint.bold(title)),
    ...[...statuses].map(([{label}, {state, health, exitCode, pid, uptime, cpu, memory, ports, declaredPorts, restarts}]) => [
      label,
      health === `unhealthy` ? paint.red(health) : paint[STATE_COLORS[state]](exitCode === null ? state : `${state} (${exitCode})`),
      show(pid),
      show(uptime, formatDuration),
      show(cpu, percent => `${percent}%`),
      show(memory, formatMemory),
      show([...new Set([...Object.values(declaredPorts), ...ports])].join(`, `) || null),
      `${restarts}`,
    ]),
  ]);

  const notes = [...statuses].flatMap(([{label}, status]) => listNotes(status).map(note => `${paint.yellow(`${label}:`)} ${note}\n`));
  return notes.length === 0 ? table : `${table}\n${notes.join(``)}`;
}
