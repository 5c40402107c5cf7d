/** NDJSON. */
export function formatJsonLines(values: Iterable<unknown>): string {
  return Array.from(values, value => `${JSON.stringify(value)}\n`).join(``);
}

/** `1 script`, `2 scripts`. */
export function formatCount(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}
