/**
 * Seam: `Project.prototype.restoreInstallState`.
 *
 * Commands that run scripts refuse to before an install, and no hook comes first. A plugin can stand in
 * here, for some commands only, as `pack` or `why` must go on refusing.
 */
import type {BaseCommand} from '@yarnpkg/cli';
import {type Configuration, Project} from '@yarnpkg/core';
import {AsyncLocalStorage} from 'async_hooks';

import {wrapCommands} from './command';
import {processWide, warnMissingSeam} from './processWide';

/** Looks after one execution of a command. */
export interface InstallStateInterceptor {
  restore(project: Project, restoreAsUsual: () => Promise<void>): Promise<void>;
  execute(executeAsUsual: () => Promise<number>): Promise<number>;
}

function patchRestoreInstallState(): AsyncLocalStorage<InstallStateInterceptor | null> {
  const interceptors = new AsyncLocalStorage<InstallStateInterceptor | null>();

  const {restoreInstallState} = Project.prototype;
  if (typeof restoreInstallState !== `function`) {
    warnMissingSeam(`Project#restoreInstallState`, `scripts only run after an install`);
    return interceptors;
  }

  Project.prototype.restoreInstallState = function (...args) {
    const restore = (): Promise<void> => restoreInstallState.apply(this, args);
    return interceptors.getStore()?.restore(this, restore) ?? restore();
  };

  return interceptors;
}

/** @param intercept Resolves with null for a command that is to be left alone. */
export function interceptInstallState(configuration: Configuration, intercept: (command: BaseCommand) => Promise<InstallStateInterceptor | null>): void {
  const interceptors = processWide(`installStateInterceptors`, patchRestoreInstallState);

  wrapCommands(configuration, `installState`, async (command, execute) => {
    const interceptor = await intercept(command);

    // Tracking the context slows every promise down, so it's only begun for a command that needs it.
    if (interceptor === null && interceptors.getStore() === undefined)
      return execute();

    return interceptors.run(interceptor, () => interceptor?.execute(execute) ?? execute());
  });
}
