/**
 * Seam: `Project.prototype.install` and `Project.prototype.linkEverything`.
 *
 * No hook comes before an install, can skip one, or tells that one has succeeded: `afterAllInstalled`
 * also follows a failed build and a lockfile-only install.
 */
import {type Hooks, InstallMode, Project, StreamReport} from '@yarnpkg/core';

import type {InstallOptions} from '../hooks';
import {processWide, warnMissingSeam} from '../processWide';

import {trackCommands} from './command';
import {getInstallRequest} from './installRequest';

/** Yarn reports some errors, such as a failed build, without throwing. */
export function hasFailed({report}: InstallOptions): boolean {
  return report instanceof StreamReport && report.hasErrors();
}

const linkedProjects = processWide(`linkedProjects`, () => new WeakSet<Project>());

/** An install that fails before this leaves the tree as it was. */
export function hasBegunLinking(project: Project): boolean {
  return linkedProjects.has(project);
}

function patchInstall(): void {
  const {install, linkEverything} = Project.prototype;
  if (typeof install !== `function` || typeof linkEverything !== `function`)
    return warnMissingSeam(`Project#install`, `it takes no part in installs`);

  trackCommands();

  Project.prototype.install = async function (options) {
    if (options.mode === InstallMode.UpdateLockfile || getInstallRequest(this).kind === `temporary`)
      return await install.call(this, options);

    const installAndFinish = async (): Promise<void> => {
      await install.call(this, options);

      if (!hasFailed(options))
        await this.configuration.triggerHook((hooks: Hooks) => hooks.finishInstall, this, options);
      if (!hasFailed(options))
        await this.configuration.triggerHook((hooks: Hooks) => hooks.recordInstall, this, options);
    };

    const wrapped = await this.configuration.reduceHook((hooks: Hooks) => hooks.wrapInstall, installAndFinish, this, options);
    return await wrapped();
  };

  Project.prototype.linkEverything = async function (options) {
    linkedProjects.add(this);

    await this.configuration.triggerHook((hooks: Hooks) => hooks.beforeLink, this, options);
    return await linkEverything.call(this, options);
  };
}

/** Makes Yarn call Skein's install hooks. */
export function enableInstallHooks(): void {
  processWide(`install`, patchInstall);
}
