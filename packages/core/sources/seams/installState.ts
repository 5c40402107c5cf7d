/**
 * Seam: `Project.prototype.restoreInstallState`.
 *
 * Commands that run scripts refuse to before an install, and no hook comes first. A plugin can stand in
 * here, for some commands only, as `pack` or `why` must go on refusing.
 */
import type {BaseCommand} from '@yarnpkg/cli';
import {type Configuration, Project} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

import {getCommand, wrapCommands} from './command';

/** Looks after one execution of a command. */
export interface InstallStateInterceptor {
  restore(project: Project, restoreAsUsual: () => Promise<void>): Promise<void>;
  execute(executeAsUsual: () => Promise<number>): Promise<number>;
}

/** Resolves with null for a command that is to be left alone. */
type Intercept = (command: BaseCommand) => Promise<InstallStateInterceptor | null>;

function patchRestoreInstallState(): WeakMap<BaseCommand, InstallStateInterceptor> {
  const interceptors = new WeakMap<BaseCommand, InstallStateInterceptor>();

  const {restoreInstallState} = Project.prototype;
  if (typeof restoreInstallState !== `function`) {
    warnMissingSeam(`Project#restoreInstallState`, `scripts only run after an install`);
    return interceptors;
  }

  Project.prototype.restoreInstallState = function (...args) {
    const restore = (): Promise<void> => restoreInstallState.apply(this, args);

    const command = getCommand(this.configuration);
    const interceptor = command && interceptors.get(command);

    return interceptor ? interceptor.restore(this, restore) : restore();
  };

  return interceptors;
}

export function interceptInstallState(configuration: Configuration, intercept: Intercept): void {
  const interceptors = processWide(`installStateInterceptorsByCommand`, patchRestoreInstallState);

  wrapCommands(configuration, `installState`, async (command, execute) => {
    const interceptor = await intercept(command);
    if (interceptor === null)
      return await execute();

    interceptors.set(command, interceptor);
    return await interceptor.execute(execute);
  });
}
