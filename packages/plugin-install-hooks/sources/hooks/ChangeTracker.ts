import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {getInstallRequest} from '@yarn-skein/core/install/request';
import {hasBegunLinking} from '@yarn-skein/core/seams/install';
import {check} from '@yarn-skein/install-state/sources/check';
import {digest, digestTextFile} from '@yarn-skein/install-state/sources/digest';
import {isReadOnlyError} from '@yarn-skein/install-state/sources/files';
import {LOCKFILE} from '@yarn-skein/install-state/sources/lockfile';
import {hasLinked, readInstallState} from '@yarn-skein/install-state/sources/tree/installState';
import {identifyTree} from '@yarn-skein/install-state/sources/tree/layout';
import {MessageName, type Project} from '@yarnpkg/core';
import path from 'path';

import {type History, readHistory, writeHistory} from './history';

type Digests = Pick<History, `lockfile` | `tree`>;

/** Reads from disk and not from the project, since a hook may run an install of its own. */
function readDigests(project: Project): Digests {
  const root = getRoot(project);
  const layout = getLayout(project);

  const links = identifyTree(root, layout, project.workspaces.map(({relativeCwd}) => relativeCwd));

  const workspaces = new Set<string>(project.workspaces.map(({anchoredLocator}) => anchoredLocator.locatorHash));
  const builds = [...readInstallState(root, layout)?.storedBuildState ?? []].filter(([locatorHash]) => !workspaces.has(locatorHash));

  return {
    lockfile: digestTextFile(path.join(root, LOCKFILE)),
    tree: links === null ? null : digest(JSON.stringify([links, builds.sort()])),
  };
}

function wasLinkedHere(project: Project): boolean {
  return hasLinked(readInstallState(getRoot(project), getLayout(project)));
}

/** Whether an install will put packages back, or build them again, and yet may leave the tree's digest as it is. */
function needsRepair(project: Project): boolean {
  const {reasons} = check(getRoot(project), {deep: true});
  return reasons.some(({code, path}) => code === `platform` || (code === `tree` && path !== undefined));
}

/** Tells what has changed since the last install that succeeded, however many have failed in between. */
export class ChangeTracker {
  private readonly before: History;
  private hasWarned = false;

  /** Call it before the install begins. */
  constructor(private readonly project: Project, private readonly options: InstallOptions) {
    const now = readDigests(project);

    // With no history, a tree is new to the hooks unless Yarn has linked it in this checkout.
    const last = readHistory(getRoot(project)) ?? {...now, isRepairPending: !wasLinkedHere(project), isUnfinished: false};

    // What a failed install has done to the tree may be undone by this one, which then is no change.
    const wasReplaced = now.tree === null || (now.tree !== last.tree && !last.isUnfinished);
    const isRebuild = getInstallRequest(project).trigger === `rebuild` && now.tree !== null && this.hasForgottenBuilds();

    this.before = {...last, isRepairPending: last.isRepairPending || wasReplaced || isRebuild || needsRepair(project)};
    this.save({...this.before, isUnfinished: true});
  }

  getChanges(): {lockfileChanged: boolean, treeChanged: boolean} {
    const {lockfile, tree} = readDigests(this.project);
    return {lockfileChanged: lockfile !== this.before.lockfile, treeChanged: tree !== this.before.tree || this.before.isRepairPending};
  }

  /** The hooks have ended too. */
  succeed(): void {
    this.save({...readDigests(this.project), isRepairPending: false, isUnfinished: false});
  }

  fail(): void {
    if (!hasBegunLinking(this.project))
      this.save(this.before);
  }

  /** `yarn rebuild` drops builds from the project in memory, and they then come back just as they were. */
  private hasForgottenBuilds(): boolean {
    const {project} = this;

    const workspaces = new Set<string>(project.workspaces.map(({anchoredLocator}) => anchoredLocator.locatorHash));
    const remembered = new Set<string>(project.storedBuildState.keys());
    const built = readInstallState(getRoot(project), getLayout(project))?.storedBuildState.keys() ?? [];

    return [...built].some(locatorHash => !workspaces.has(locatorHash) && !remembered.has(locatorHash));
  }

  private save(history: History): void {
    try {
      writeHistory(getRoot(this.project), history);
    } catch (error) {
      // Nothing changes in a checkout that can't be written to, so there is nothing to remember.
      if (this.hasWarned || isReadOnlyError(error))
        return;

      this.hasWarned = true;
      this.options.report.reportWarning(MessageName.UNNAMED, `The hooks won't remember this install: ${(error as Error).message}`);
    }
  }
}
