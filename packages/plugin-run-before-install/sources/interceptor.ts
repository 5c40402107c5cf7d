import {processWide} from '@yarn-skein/core/processWide';
import type {InstallStateInterceptor} from '@yarn-skein/core/seams/installState';
import type {CommandContext, Project, Workspace} from '@yarnpkg/core';

import {makeBare} from './bareProjects';
import {hasThirdPartyDependencies, isInstalled} from './isInstalled';
import {WAITING_VARIABLE} from './waitingScripts';

const COMMAND_NOT_FOUND = 127;
const HINT = `Run "yarn install" first, if it comes from a dependency.`;

const notices = processWide(`notInstalledNotices`, () => new Set<string>());

/** Stock Yarn runs the scripts of a project that has a lockfile and nothing to install, and says nothing. */
function isWorthANotice(project: Project): boolean {
  const isLocked = ({anchoredLocator}: Workspace): boolean => project.originalPackages.has(anchoredLocator.locatorHash);
  return hasThirdPartyDependencies(project) || !project.workspaces.every(isLocked);
}

/** For a command that runs scripts in a project that may not be installed. */
export function makeInterceptor(context: CommandContext): InstallStateInterceptor {
  let incomplete: Project | null = null;

  // A Yarn that a script has started prints no notice, since the outer Yarn has printed the same one.
  const notify = (notice: string): void => {
    if (!notices.has(notice) && !process.env[WAITING_VARIABLE])
      context.stderr.write(`${notice}\n`);

    notices.add(notice);
  };

  return {
    restore: async (project, restoreAsUsual) => {
      if (project.configuration.values.get(`enableRunBeforeInstall`) !== true || isInstalled(project))
        return await restoreAsUsual();

      if (isWorthANotice(project)) {
        incomplete = project;
        notify(`Dependencies are not installed, so this runs without them ("yarn install" installs them).`);
      }

      return makeBare(project, context.plugins);
    },

    execute: async executeAsUsual => {
      const exitCode = await executeAsUsual().catch(error => {
        if (incomplete !== null && error instanceof Error && error.message.startsWith(`Couldn't find a script`))
          error.message += ` ${HINT}`;

        throw error;
      });

      if (exitCode === COMMAND_NOT_FOUND && incomplete !== null && !isInstalled(incomplete))
        notify(`A command wasn't found. ${HINT}`);

      return exitCode;
    },
  };
}
