import type {Project, Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import type {LayeredScripts} from './manifest/LayeredScripts';

export interface ServiceLease {
  /** Variables for the steps that hold the services, such as the ports that they listen on. */
  env?: Record<string, string>;
  /** Resolves with an explanation if a service dies while it is held. */
  died: Promise<string>;
  /** Stops the services that were started for this lease and that nobody else needs. Safe to call twice. */
  release(): Promise<void>;
}

export interface Services {
  /** Starts whatever doesn't run yet, and resolves once all of it is ready. */
  acquire(options: {signal: AbortSignal, report: (line: string) => void}): Promise<ServiceLease>;
}

export type InstallOptions = Parameters<Project[`install`]>[0];

/** What shapes an install beyond what stock Yarn reads. It names things, since they are read again without Yarn. */
export interface InstallInputs {
  /** Top-level settings of .yarnrc.yml. */
  settings: Set<string>;
  /** Fields of every workspace's package.json. A nested one is written `workspaces.nohoist`. */
  fields: Set<string>;
  /** Files and folders whose content counts. */
  paths: Set<PortablePath>;
  /** Folders whose package.json counts as a portal's does: by what it declares, and not by its text. */
  packages: Set<PortablePath>;
  /** What the install leaves beside the linker's tree. If one is removed, the project needs an install. */
  outputs: Set<PortablePath>;
  /** Command-line flags that have made this install's tree differ from a plain one. */
  flags: Set<string>;
}

/** How Skein's plugins cooperate without importing one another. */
export interface SkeinHooks {
  /** Makes scripts visible to all of Yarn without writing them to package.json. Only call `getLayers` to add something. */
  addWorkspaceScripts?: (workspace: Workspace, getLayers: () => LayeredScripts) => void;

  /** Gives the workspace to take a script's binaries and environment from. An earlier step may have installed the project. */
  refreshWorkspace?: (workspace: Workspace) => Promise<Workspace>;

  /** Whether the project's dependencies are absent, so that a missing binary may yet appear. */
  isAwaitingInstall?: (previous: boolean, project: Project) => Promise<boolean>;

  /** Checks the names of background scripts, and gives a way to hold them. `origin` leads error messages. */
  resolveServices?: (previous: Services | null, workspace: Workspace, names: Array<string>, origin: string) => Promise<Services>;

  /** Adds to the inputs of needs-install and of the install cache's key. It may be called before the project is resolved. */
  collectInstallInputs?: (project: Project, inputs: InstallInputs) => void | Promise<void>;

  /** Surrounds an install and the three hooks below, or skips them. Lockfile-only installs and `dlx` don't come here. */
  wrapInstall?: (install: () => Promise<void>, project: Project, options: InstallOptions) => Promise<() => Promise<void>>;

  /** The lockfile and the manifests have been written, and the tree is about to change. */
  beforeLink?: (project: Project, options: InstallOptions) => Promise<void>;

  /** Completes a tree that has been linked and built, or restored from the install cache, without an error. */
  finishInstall?: (project: Project, options: InstallOptions) => Promise<void>;

  /** The tree is complete. The project's own hooks are yet to run. */
  recordInstall?: (project: Project, options: InstallOptions) => Promise<void>;
}

declare module '@yarnpkg/core' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- declaration merging
  interface Hooks extends SkeinHooks {}
}
