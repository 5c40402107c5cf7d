import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import type {Ident} from '@yarnpkg/core';

export const MAX_GLOB_LENGTH = 500;

export function isGlob({scope, name}: Ident): boolean {
  return name.includes(`*`) || scope?.includes(`*`) === true;
}

/** As in pnpm, `*` stands for any text, slashes and dots included, and nothing else is special. */
export function matchesPackageGlob(name: string, pattern: string): boolean {
  if (!pattern.includes(`*`))
    return name === pattern;

  return pattern.length <= MAX_GLOB_LENGTH && matchesNameGlob(name, pattern.replaceAll(`*`, `**`));
}
