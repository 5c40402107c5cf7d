import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {readProcessTable} from '@yarn-skein/core/process/processTable';
import {listHolders, tryLock} from '@yarn-skein/core/state/lock';
import {check, findWorkspace} from '@yarn-skein/install-state/sources/check';
import {locateProject} from '@yarn-skein/install-state/sources/projectRoot';
import {readStamp} from '@yarn-skein/install-state/sources/stamp';
import type {BaseCommand} from '@yarnpkg/cli';
import {type CommandContext, type Configuration, Project} from '@yarnpkg/core';
import {npath, type PortablePath} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

import {getLockFolder, makeLockFolder} from './lockFolder';

const RETRY_DELAY = 100;

/** Whether an install of the project has started this process. It goes by ancestry, which a script can't clear as it can its environment. */
export async function isInsideInstall(configuration: Configuration): Promise<boolean> {
  const holders = await listHolders(getLockFolder(configuration));
  if (holders.length === 0)
    return false;

  const table = await readProcessTable();

  const ancestors = new Set([process.pid]);
  for (const pid of ancestors)
    ancestors.add(table.get(pid)?.parent ?? pid);

  return holders.some(({pid}) => ancestors.has(pid));
}

/** Repeats the mode of the last install. A focus grows by the workspace that the command is run in. */
async function getInstallArguments(configuration: Configuration, {cwd}: CommandContext): Promise<Array<string>> {
  const location = locateProject(npath.fromPortablePath(cwd));
  const stamp = readStamp(location.root);

  if (!stamp?.recipe.focus)
    return stamp?.skipBuild ? [`install`, `--mode=skip-build`] : [`install`];

  const {requested, installed, production} = stamp.recipe.focus;
  const {project} = await Project.find(configuration, configuration.projectCwd!);

  const current = findWorkspace(location, stamp);
  const folders = requested === null ? [] : [...requested, ...current === `.` || installed.includes(current) ? [] : [current]];
  const names = folders.flatMap(folder => project.tryWorkspaceByCwd(folder as PortablePath) ?? []).map(getWorkspaceName);

  return [`workspaces`, `focus`, ...production ? [`--production`] : [], ...names.length > 0 ? [`--`, ...names] : [`--all`]];
}

async function waitForLock(configuration: Configuration, {stderr}: CommandContext): Promise<() => void> {
  for (let attempt = 0; ; attempt++) {
    const unlock = await tryLock(makeLockFolder(configuration));
    if (unlock !== null)
      return unlock;

    // The first tries may only have met another contender.
    if (attempt === 3)
      stderr.write(`Waiting for another install to end.\n`);

    await delay(RETRY_DELAY * (0.5 + Math.random()));
  }
}

/** Installs, unless another command has done so meanwhile. Resolves with the exit code. */
export async function installOnce({cli, context}: BaseCommand, configuration: Configuration): Promise<number> {
  const unlock = await waitForLock(configuration, context);

  try {
    return check(npath.fromPortablePath(context.cwd)).upToDate
      ? 0
      : await cli.run(await getInstallArguments(configuration, context), {cwd: configuration.projectCwd!, stdout: context.stderr});
  } finally {
    unlock();
  }
}
