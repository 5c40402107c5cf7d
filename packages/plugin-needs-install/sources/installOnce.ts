import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {check, findWorkspace} from '@yarn-skein/install-state/sources/check';
import {locateProject} from '@yarn-skein/install-state/sources/projectRoot';
import {readStamp} from '@yarn-skein/install-state/sources/stamp';
import type {BaseCommand} from '@yarnpkg/cli';
import {type CommandContext, type Configuration, Project} from '@yarnpkg/core';
import {npath, type PortablePath} from '@yarnpkg/fslib';

import {waitForLock} from './installLock';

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
