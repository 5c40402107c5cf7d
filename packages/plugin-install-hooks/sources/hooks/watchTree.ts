import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {check} from '@yarn-skein/install-state/sources/check';
import {identifyTree} from '@yarn-skein/install-state/sources/tree/layout';
import type {Project} from '@yarnpkg/core';

function describeTree(project: Project): string {
  const workspaces = new Set(project.workspaces.map(({anchoredLocator}) => anchoredLocator.locatorHash));
  const builds = [...project.storedBuildState].filter(([locatorHash]) => !workspaces.has(locatorHash));

  return JSON.stringify([identifyTree(getRoot(project), getLayout(project), project.workspaces.map(({relativeCwd}) => relativeCwd)), builds.sort()]);
}

/** Call it before an install. The function that it returns tells whether packages were linked differently, built, or put back. */
export function watchTree(project: Project): () => boolean {
  const before = describeTree(project);
  const wasDamaged = check(getRoot(project), {deep: true}).reasons.some(({code, path}) => code === `tree` && path !== undefined);

  return () => wasDamaged || describeTree(project) !== before;
}
