import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getRoot} from '@yarn-skein/core/install/recipe';
import {type InstallRequest, isPlainRequest} from '@yarn-skein/core/seams/installRequest';
import {check} from '@yarn-skein/install-state/internal/check';
import {findStamp} from '@yarn-skein/install-state/internal/stamp';
import {MessageName, Project, ThrowReport} from '@yarnpkg/core';

import {getSaveOrder} from '../cache/saveOrder';
import {isLockfileCurrent} from '../isLockfileCurrent';

import {readHistory} from './history';

/** Resolves on a copy, which leaves the install to report a violation in its own words. */
async function passesImmutableCheck({configuration, cwd, lockfileNeedsRefresh}: Project, options: InstallOptions): Promise<boolean> {
  try {
    const {project} = await Project.find(configuration, cwd);
    await Object.assign(project, {lockfileNeedsRefresh}).resolveEverything({...options, report: new ThrowReport()});

    return isLockfileCurrent(project);
  } catch {
    return false;
  }
}

/** A hook decides to skip by its own evidence, such as a key in a file. That stays in place when a later install fails halfway. */
function findHalfMadeTree(project: Project): string | null {
  const root = getRoot(project);

  if (readHistory(project).isUnfinished || findStamp(root)?.stamp.outcome === null)
    return `the last install failed or was interrupted`;

  const damage = check(root, {deep: true}).reasons.find(({code, path}) => code === `tree` && path !== undefined);
  return damage?.message ?? null;
}

async function findObstacle(project: Project, options: InstallOptions, request: InstallRequest): Promise<string | null> {
  if (getSaveOrder() !== null)
    return `"yarn install-cache save" asks for a new tree`;
  if (request.kind === `unknown`)
    return `it isn't known what this command asks for`;
  if (!isPlainRequest(request))
    return `"yarn ${request.trigger}" has changes of its own to make`;
  if (options.cache.immutable || (options.immutable && project.configuration.get(`immutablePatterns`).length > 0))
    return `only an install can check what must stay immutable`;
  if (options.immutable && !await passesImmutableCheck(project, options))
    return `the install is immutable and the lockfile is out of date`;

  return findHalfMadeTree(project);
}

/** Tells the user whether the skip that the pre-fetch hook has asked for is granted. */
export async function grantSkip(project: Project, options: InstallOptions, request: InstallRequest): Promise<boolean> {
  const obstacle = await findObstacle(project, options, request);

  options.report.reportInfo(MessageName.UNNAMED, obstacle === null
    ? `The install was skipped, as the hook preFetchScript asked.`
    : `The hook preFetchScript asked to skip the install, which is ignored: ${obstacle}.`);

  return obstacle === null;
}
