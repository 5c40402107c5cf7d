import type {Configuration} from '@yarnpkg/core';

import {SkeinError} from '../errors';

/** The file, or the environment, and the setting, as error messages show them. */
export function locateSetting({sources}: Configuration, name: string): string {
  return `${sources.get(name)}, ${name}`;
}

/** A size such as `20MB`, in bytes. `origin` leads the error message. */
export function parseSize(text: string, origin: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([KMG])i?B?$/i.exec(text.trim()) ?? [];

  const size = unit === undefined ? 0 : Number(amount) * 1024 ** (`KMG`.indexOf(unit.toUpperCase()) + 1);
  if (size < 1024)
    throw new SkeinError(`${origin}: expected a size of at least 1KB with its unit, such as 20MB, but got "${text}".`);

  return Math.floor(size);
}

export function getSizeSetting(configuration: Configuration, name: string): number {
  return parseSize(`${configuration.get(name)}`, locateSetting(configuration, name));
}
