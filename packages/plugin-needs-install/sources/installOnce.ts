import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {check, findWorkspace} from '@yarn-skein/install-state/internal/check';
import {locateProject, type ProjectLocation} from '@yarn-skein/install-state/internal/inputs';
import {describeLastInstall, type LastInstall} from '@yarn-skein/install-state/internal/stamp';
import {type Configuration, Project} from '@yarnpkg/core';
import {npath, type PortablePath} from '@yarnpkg/fslib';

import type {GuardedCommand} from './GuardedCommand';
import {waitForLock} from './installLock';
import {refuseNewBuilds, withScriptsOff} from './keepBuildsOff';

/** Repeats the mode of the last install. A focus grows by the workspace that the command is run in. */
async function getInstallArguments(configuration: Configuration, location: ProjectLocation, last: LastInstall): Promise<Array<string>> {
  const {stamp, focus, skipBuild} = last;

  if (focus === null)
    return skipBuild ? [`install`, `--mode=skip-build`] : [`install`];

  const command = [`workspaces`, `focus`, ...focus.production ? [`--production`] : []];
  if (focus.requested === null || stamp === null)
    return [...command, `--all`];

  const current = findWorkspace(location, stamp.snapshot);
  const folders = current === `.` || focus.installed.includes(current) ? focus.requested : [...focus.requested, current];

  const {project} = await Project.find(configuration, configuration.projectCwd!);
  const names = folders.flatMap(folder => project.tryWorkspaceByCwd(folder as PortablePath) ?? []).map(getWorkspaceName);

  return names.length > 0 ? [...command, `--`, ...names] : [...command, `--all`];
}

async function repeatLastInstall({configuration, context, runYarn}: GuardedCommand): Promise<number> {
  const location = locateProject(npath.fromPortablePath(context.cwd));
  const last = describeLastInstall(location.root);

  const installIfStale = async (): Promise<number> => {
    if (check(location.cwd).upToDate)
      return 0;

    refuseNewBuilds(location.root, last);

    if (last.focus !== null && last.focus !== last.stamp?.recipe.focus)
      context.stderr.write(`The tree has no dev dependencies, and stays so. Run "yarn install" to add them.\n`);

    const args = await getInstallArguments(configuration, location, last);
    return await runYarn(args, {cwd: configuration.projectCwd!, stdout: context.stderr});
  };

  if (!last.hadScriptsOff || !configuration.get(`enableScripts`))
    return await installIfStale();

  context.stderr.write(`Builds stay off, as they were in the last install. Run "yarn install" to turn them on.\n`);
  return await withScriptsOff(installIfStale);
}

/** Installs, unless another command has done so meanwhile. Resolves with the exit code. */
export async function installOnce(command: GuardedCommand): Promise<number> {
  const unlock = await waitForLock(command.configuration, command.context);

  try {
    return await repeatLastInstall(command);
  } finally {
    unlock();
  }
}
