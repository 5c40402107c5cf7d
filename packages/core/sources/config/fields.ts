export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === `object` && value !== null && !Array.isArray(value);
}

/** `tasks.build`, `tasks["test:unit"]` or `tasks.verify[0]`. */
export function fieldPath(parent: string, key: string | number): string {
  return typeof key === `string` && /^[a-z_]\w*$/i.test(key) ? `${parent}.${key}` : `${parent}[${JSON.stringify(key)}]`;
}
