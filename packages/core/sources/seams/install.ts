/**
 * Seam: `Project.prototype.install`.
 *
 * No hook comes before an install, can skip one, or tells that one has succeeded: `afterAllInstalled`
 * also follows a failed build and a lockfile-only install.
 */
import {type Hooks, InstallMode, Project, StreamReport} from '@yarnpkg/core';

import type {} from '../hooks';

import {processWide, warnMissingSeam} from './processWide';

function patchInstall(): void {
  const {install} = Project.prototype;
  if (typeof install !== `function`)
    return warnMissingSeam(`Project#install`, `it takes no part in installs`);

  Project.prototype.install = async function (options) {
    await install.call(this, options);

    if (options.mode !== InstallMode.UpdateLockfile && !(options.report instanceof StreamReport && options.report.hasErrors()))
      await this.configuration.triggerHook((hooks: Hooks) => hooks.finishInstall, this, options);
  };
}

/** Makes Yarn call Skein's install hooks. */
export function enableInstallHooks(): void {
  processWide(`install`, patchInstall);
}
