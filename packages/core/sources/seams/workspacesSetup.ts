/**
 * Seam: `Project.prototype.setupWorkspaces`.
 *
 * `workspaces focus` and `workspaces foreach` read the manifests as soon as the project is loaded, and no
 * hook comes in between. Nor does anything tell an install that it is focused, or for production.
 */
import type {BaseCommand} from '@yarnpkg/cli';
import {type Hooks, Project} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

import {getCommand, trackCommands} from './command';

declare module '@yarnpkg/core' {
  interface Hooks {
    /** Follows the reading of every workspace's manifest, before the command that asked for them goes on. */
    afterWorkspacesSetup?: (project: Project, command: BaseCommand) => Promise<void>;
  }
}

function patchSetupWorkspaces(): void {
  const {setupWorkspaces} = Project.prototype as unknown as {setupWorkspaces: () => Promise<void>};
  if (typeof setupWorkspaces !== `function`)
    return warnMissingSeam(`Project#setupWorkspaces`, `focused installs and foreach only see what package.json lists`);

  trackCommands();

  Object.assign(Project.prototype, {
    async setupWorkspaces(this: Project) {
      const command = getCommand(this.configuration);
      await setupWorkspaces.call(this);

      if (command)
        await this.configuration.triggerHook((hooks: Hooks) => hooks.afterWorkspacesSetup, this, command);
    },
  });
}

/** Makes Yarn call the `afterWorkspacesSetup` hook. */
export function enableWorkspacesSetupHook(): void {
  processWide(`workspacesSetup`, patchSetupWorkspaces);
}
