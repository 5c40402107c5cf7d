/**
 * Seam: `BaseCommand.prototype.validateAndExecute` and `Project.prototype.restoreInstallState`.
 *
 * Commands that run scripts refuse to before an install, and no hook comes first. The first wrap tells
 * which command is running, as `pack` or `why` must go on refusing; the second lets a plugin stand in.
 */
import {BaseCommand} from '@yarnpkg/cli';
import {Project} from '@yarnpkg/core';
import {AsyncLocalStorage} from 'async_hooks';

import {processWide, warnMissingSeam} from './processWide';

/** Looks after one execution of a command. */
export interface InstallStateInterceptor {
  restore(project: Project, restoreAsUsual: () => Promise<void>): Promise<void>;
  execute(executeAsUsual: () => Promise<number>): Promise<number>;
}

/** @param intercept Returns null for a command that is to be left alone. */
export function interceptInstallState(intercept: (command: BaseCommand) => InstallStateInterceptor | null): void {
  processWide(`installState`, () => {
    const {validateAndExecute} = BaseCommand.prototype;
    const {restoreInstallState} = Project.prototype;

    if (typeof validateAndExecute !== `function` || typeof restoreInstallState !== `function`)
      return warnMissingSeam(`Project#restoreInstallState`, `scripts only run after an install`);

    const interceptors = new AsyncLocalStorage<InstallStateInterceptor | null>();

    BaseCommand.prototype.validateAndExecute = function () {
      const interceptor = intercept(this);
      const execute = (): Promise<number> => validateAndExecute.call(this);

      // Tracking the context slows every promise down, so it's only begun for a command that needs it.
      if (interceptor === null && interceptors.getStore() === undefined)
        return execute();

      return interceptors.run(interceptor, () => interceptor?.execute(execute) ?? execute());
    };

    Project.prototype.restoreInstallState = function (...args) {
      const restore = (): Promise<void> => restoreInstallState.apply(this, args);
      return interceptors.getStore()?.restore(this, restore) ?? restore();
    };
  });
}
