import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {check} from '@yarn-skein/install-state/internal/check';
import {digest, digestTextFile} from '@yarn-skein/install-state/internal/files';
import {LOCKFILE} from '@yarn-skein/install-state/internal/inputs';
import {hasLinked, identifyTree, type InstallState, readInstallState} from '@yarn-skein/install-state/internal/tree';
import type {LocatorHash, Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

import type {Baseline, HookHistory} from './history';

function listDependencyBuilds(project: Project, state: InstallState | null): Array<[locatorHash: string, buildHash: string]> {
  const workspaces = new Set<string>(project.workspaces.map(({anchoredLocator}) => anchoredLocator.locatorHash));
  return [...state?.storedBuildState ?? []].filter(([locatorHash]) => !workspaces.has(locatorHash)).sort();
}

/** Reads from disk and not from the project, since a hook may have run an install of its own. */
export function takeBaseline(project: Project, state = readInstallState(getRoot(project), getLayout(project))): Baseline {
  const root = getRoot(project);
  const links = identifyTree(root, getLayout(project), project.workspaces.map(({relativeCwd}) => relativeCwd));

  return {
    lockfile: digestTextFile(npath.join(root, LOCKFILE)),
    tree: links === null ? null : digest(JSON.stringify([links, listDependencyBuilds(project, state)])),
    isRepairPending: false,
  };
}

/** Whether the install will put lost packages back, or build some again. The tree's digest doesn't show either. */
function needsRepair(project: Project, state: InstallState | null): boolean {
  // `yarn rebuild` has dropped these from the project in memory.
  if (listDependencyBuilds(project, state).some(([locatorHash]) => !project.storedBuildState.has(locatorHash as LocatorHash)))
    return true;

  const {reasons} = check(getRoot(project), {deep: true});
  return reasons.some(({code, path}) => code === `platform` || (code === `tree` && path !== undefined));
}

/** What an install that is about to begin will be compared with, however many have failed since the last that succeeded. */
export function findBaseline(project: Project, {baseline, isUnfinished}: HookHistory): Baseline {
  const state = readInstallState(getRoot(project), getLayout(project));
  const now = takeBaseline(project, state);

  // With no history, a tree is new to the hooks unless Yarn has linked it in this checkout.
  const last = baseline ?? {...now, isRepairPending: !hasLinked(state)};

  // A tree that differs because an install has failed doesn't count: this install may well put it back as it was.
  const wasReplaced = now.tree === null || (now.tree !== last.tree && !isUnfinished);

  return {...last, isRepairPending: last.isRepairPending || wasReplaced || needsRepair(project, state)};
}

export function compareBaselines(before: Baseline, after: Baseline): {lockfileChanged: boolean, treeChanged: boolean} {
  return {lockfileChanged: after.lockfile !== before.lockfile, treeChanged: after.tree !== before.tree || before.isRepairPending};
}
