/** The points at which the fast-run plugin takes part in running scripts. Without it, each does as stock Yarn. */
import {type Configuration, type Hooks, Project, scriptUtils, type Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import type {ShellOptions} from '../process/runShell';

export interface FoundProject {
  project: Project;
  workspace: Workspace | null;
}

export interface Binary {
  path: string;
  /** Whether Node has to run it. */
  isNodeScript: boolean;
}

/** By their names. */
export type Binaries = Map<string, Binary>;

export type ShellExtensions = Pick<ShellOptions, `builtins` | `glob`>;

/** What a project that was loaded quickly does in its own way. */
export interface ProjectShortcuts {
  getBinaries(workspace: Workspace): Promise<Binaries>;
  /** Calls the `afterWorkspacesSetup` hook, which a plain script has no use for, if that hasn't been done. */
  finishSetup(): Promise<void>;
}

declare module '@yarnpkg/core' {
  interface Hooks {
    /** Stands in for `Project.find`, for a command that runs scripts. Null leaves it to Yarn. */
    findProjectForScripts?: (configuration: Configuration, cwd: PortablePath) => Promise<FoundProject | null>;
    /** Adds to the shell that is about to run a command of the workspace. */
    extendShell?: (previous: ShellExtensions, workspace: Workspace, command: string) => Promise<ShellExtensions>;
  }
}

const SHORTCUTS = Symbol.for(`skein.projectShortcuts`);

export function setShortcuts(project: Project, shortcuts: ProjectShortcuts): void {
  Reflect.set(project, SHORTCUTS, shortcuts);
}

export function getShortcuts(project: Project): ProjectShortcuts | undefined {
  return Reflect.get(project, SHORTCUTS);
}

/** Call it before following the dependencies between workspaces, in a project that `yarn run` has loaded. */
export async function finishWorkspacesSetup(project: Project): Promise<void> {
  await getShortcuts(project)?.finishSetup();
}

/** `Project.find`, for a command that only runs scripts. It must still call `restoreInstallState`. */
export async function findProjectForScripts(configuration: Configuration, cwd: PortablePath): Promise<FoundProject> {
  const fromIndex = await configuration.firstHook((hooks: Hooks) => hooks.findProjectForScripts, configuration, cwd);
  const found = fromIndex ?? await Project.find(configuration, cwd);

  await finishWorkspacesSetup(found.project);
  return found;
}

/** Asks Yarn's linker. */
export async function readBinaries(workspace: Workspace): Promise<Binaries> {
  const binaries = await scriptUtils.getWorkspaceAccessibleBinaries(workspace);
  return new Map([...binaries].map(([name, [, path, isNodeScript]]) => [name, {path, isNodeScript}]));
}

export function getBinaries(workspace: Workspace): Promise<Binaries> {
  return getShortcuts(workspace.project)?.getBinaries(workspace) ?? readBinaries(workspace);
}
