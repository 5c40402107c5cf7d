import type {Configuration} from '@yarnpkg/core';

import {SkeinError} from '../errors';
import {didYouMean} from './didYouMean';

/** The files, or the variable, that a setting comes from, as messages show them. */
export function getSettingSource({sources, projectCwd}: Configuration, name: string): string {
  // For a map, Yarn adds each file to the sources that it had before, even if those were undefined.
  const files = `${sources.get(name)}`.replace(/^undefined, /, ``);
  const variable = `YARN_${name.replace(/[A-Z]/g, `_$&`).toUpperCase()}`;

  return files.replace(`<environment>`, variable).replaceAll(`${projectCwd}/`, ``);
}

export function locateSetting(configuration: Configuration, name: string): string {
  return `${getSettingSource(configuration, name)}, ${name}`;
}

/** Yarn could check the value itself, but a wrong one would then break every command. */
export function rejectChoice(configuration: Configuration, name: string, choices: Array<string>): never {
  const value = `${configuration.get(name)}`;
  const problem = `expected one of ${choices.join(`, `)}, but got ${JSON.stringify(value)}.`;

  throw new SkeinError(`${locateSetting(configuration, name)}: ${problem}${didYouMean(value, choices)}`);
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
