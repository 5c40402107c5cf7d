import {digest} from '@yarn-skein/install-state/internal/files';
import {listMetRanges, readRanges} from '@yarn-skein/install-state/internal/inputs';

import {digestKeyInputs, type KeyInputs} from './key';

type Line = [name: string, value: unknown];

/** A longer value is shown as a digest, which is enough to see that it differs. */
const MAX_VALUE_LENGTH = 100;

function formatValue(value: unknown): string {
  const text = typeof value === `string` ? value : JSON.stringify(value);
  return text.length > MAX_VALUE_LENGTH ? digest(text) : text;
}

function listLines(kind: string, values: Record<string, unknown> = {}): Array<Line> {
  return Object.keys(values).sort().map(name => [`${kind} ${name}`, values[name]]);
}

/** One line for each thing in the key, in a fixed order, so that `diff` shows where two machines part. */
export function explainKey(root: string, inputs: KeyInputs): string {
  const {snapshot, parts: {fingerprint, ...parts}} = inputs;
  const ranges = readRanges(root, snapshot);

  const workspaces = Object.entries(snapshot.workspaces).flatMap(([folder, {version, fields}]) => {
    const metRanges = listMetRanges(version, ranges.get(`${fields.name}`));
    return listLines(`workspace ${folder}`, {...fields, ...metRanges.length > 0 && {'version meets': metRanges}});
  });

  const lines: Array<Line> = [
    ...Object.entries(parts),
    [`moduleLoader`, inputs.hasModuleLoader],
    [`yarn.lock`, snapshot.lockfile],
    ...listLines(`setting`, snapshot.settings),
    ...listLines(`source`, snapshot.sources),
    ...listLines(`file`, snapshot.extras?.files),
    ...listLines(`variable`, snapshot.extras?.env),
    ...workspaces,
    [`fingerprint`, fingerprint],
    [`key`, digestKeyInputs(inputs)],
  ];

  return lines.map(([name, value]) => `${name}: ${formatValue(value)}\n`).join(``);
}
