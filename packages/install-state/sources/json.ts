export type JsonObject = Record<string, unknown>;

export function isPlainObject(value: unknown): value is JsonObject {
  return typeof value === `object` && value !== null && !Array.isArray(value);
}

/** An object's entries, as a map so that a name such as `constructor` is only a name. Anything else has none. */
export function toMap(value: unknown): Map<string, unknown> {
  return new Map(isPlainObject(value) ? Object.entries(value) : []);
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Sorts keys and drops what is empty, so that equal meanings give equal JSON. */
export function canonicalize(value: unknown): unknown {
  if (Array.isArray(value))
    return value.length > 0 ? value.map(canonicalize) : undefined;

  if (!isPlainObject(value))
    return value ?? undefined;

  const entries = Object.keys(value).sort().map(key => [key, canonicalize(value[key])]).filter(([, entry]) => entry !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export interface Difference {
  key: string;
  before: unknown;
  after: unknown;
}

export function diff(before: unknown, after: unknown): Array<Difference> {
  const [old, current] = [toMap(before), toMap(after)];

  return [...new Set([...old.keys(), ...current.keys()])]
    .map(key => ({key, before: old.get(key), after: current.get(key)}))
    .filter(entry => JSON.stringify(entry.before) !== JSON.stringify(entry.after));
}

export function describeChange({before, after}: Difference): string {
  if (before === undefined || after === undefined)
    return before === undefined ? `was added` : `was removed`;

  const areTexts = typeof before === `string` && typeof after === `string`;
  return areTexts ? `changed from ${JSON.stringify(before)} to ${JSON.stringify(after)}` : `changed`;
}
