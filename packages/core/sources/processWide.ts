/** Some values are asked for many times in each step, and `Symbol.for` is slow. */
const keys: Record<string, symbol> = {};

/**
 * Yarn runs a plugin's factory again at each `Configuration.find`, and every bundle has its own
 * copy of this library. A patch must be applied once, so its state lives on the global object.
 */
export function processWide<T>(name: string, create: () => T): T {
  const store = globalThis as Record<symbol, unknown>;
  const key = keys[name] ??= Symbol.for(`skein.${name}`);

  if (!(key in store))
    store[key] = create();

  return store[key] as T;
}

/** Says, once, that a seam's target is gone. Yarn itself keeps working. */
export function warnMissingSeam(target: string, consequence: string): void {
  processWide(`missing.${target}`, () => process.stderr.write(`Skein: this version of Yarn has no ${target}, so ${consequence}.\n`));
}
