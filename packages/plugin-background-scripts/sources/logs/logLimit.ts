import {SkeinError} from '@yarn-skein/core/errors';
import type {Configuration} from '@yarnpkg/core';

const MIN_LIMIT = 1024;

/** The `backgroundLogLimit` setting, in bytes. */
export function getLogLimit(configuration: Configuration): number {
  const text = configuration.get(`backgroundLogLimit`);
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([KMG])i?B?$/i.exec(text.trim()) ?? [];

  const limit = unit === undefined ? 0 : Number(amount) * 1024 ** (`KMG`.indexOf(unit.toUpperCase()) + 1);
  if (limit < MIN_LIMIT)
    throw new SkeinError(`${configuration.sources.get(`backgroundLogLimit`)}, backgroundLogLimit: expected a size of at least 1KB with its unit, such as 20MB, but got "${text}".`);

  return Math.floor(limit);
}
