import {digest} from '@yarn-skein/install-state/internal/files';
import type {Project} from '@yarnpkg/core';

/**
 * Names the graph that an install has resolved. The lockfile doesn't: a plugin may choose between two versions that
 * are both in it, and a focus takes a part of it.
 */
export function digestResolution({accessibleLocators, storedPackages, storedResolutions}: Project): string {
  const lines = [...accessibleLocators].map(locatorHash => {
    const edges = [...storedPackages.get(locatorHash)!.dependencies.values()].map(({identHash, descriptorHash}) => {
      return `${identHash}:${storedResolutions.get(descriptorHash)}`;
    });

    return digest([locatorHash, ...edges.sort()].join());
  });

  return digest(lines.sort().join());
}
