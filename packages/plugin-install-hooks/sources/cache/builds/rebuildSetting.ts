import {locateSetting} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import type {Configuration} from '@yarnpkg/core';

const NAME_PATTERN = /^(@[\w.~*-]+\/)?[\w.~*-]+$/;

/** Sorted, and each only once, since they enter the key. */
export function readRebuildPatterns(configuration: Configuration): Array<string> {
  const patterns = configuration.get(`installCacheRebuild`).map(pattern => pattern.trim()).filter(Boolean);

  const wrong = patterns.find(pattern => !NAME_PATTERN.test(pattern));
  if (wrong !== undefined) {
    const origin = locateSetting(configuration, `installCacheRebuild`);
    throw new SkeinError(`${origin}: expected names of packages without a version, such as "sharp" or "@prisma/*", but got "${wrong}".`);
  }

  return [...new Set(patterns)].sort();
}

export function isNamedForRebuild(configuration: Configuration, name: string): boolean {
  return readRebuildPatterns(configuration).some(pattern => {
    return new RegExp(`^${pattern.replaceAll(`.`, `\\.`).replace(/\*+/g, `.*`)}$`).test(name);
  });
}
