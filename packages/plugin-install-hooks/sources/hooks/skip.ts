import type {InstallOptions} from '@yarn-skein/core/hooks';
import {MessageName, Project, ThrowReport} from '@yarnpkg/core';

import {isLockfileCurrent} from '../isLockfileCurrent';
import {isPlainInstall} from '../trigger';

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

async function findObstacle(project: Project, options: InstallOptions, trigger: string): Promise<string | null> {
  if (!isPlainInstall(trigger))
    return `"yarn ${trigger}" has changes of its own to make`;
  if (options.cache.immutable || (options.immutable && project.configuration.get(`immutablePatterns`).length > 0))
    return `only an install can check what must stay immutable`;
  if (options.immutable && !await passesImmutableCheck(project, options))
    return `the install is immutable and the lockfile is out of date`;

  return null;
}

/** Tells the user whether the skip that the pre-fetch hook has asked for is granted. */
export async function grantSkip(project: Project, options: InstallOptions, trigger: string): Promise<boolean> {
  const obstacle = await findObstacle(project, options, trigger);

  options.report.reportInfo(MessageName.UNNAMED, obstacle === null
    ? `The install was skipped, as the hook preFetchScript asked.`
    : `The hook preFetchScript asked to skip the install, which is ignored: ${obstacle}.`);

  return obstacle === null;
}
