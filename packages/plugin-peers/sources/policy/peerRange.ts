import {semverUtils} from '@yarnpkg/core';

/** The versions that a peer range accepts, whether or not it also asks for a workspace. */
export function getSemverPart(range: string): string {
  const selector = range.replace(/^workspace:/, ``);
  return semverUtils.validRange(selector) === null ? `*` : selector;
}

/** Judges as Yarn's own warnings do, so prereleases count. */
export function satisfiesPeerRange({version, isWorkspace}: {version: string | null, isWorkspace: boolean}, range: string): boolean {
  return (isWorkspace || !range.startsWith(`workspace:`)) && semverUtils.satisfiesWithPrereleases(version ?? `0.0.0`, getSemverPart(range));
}
