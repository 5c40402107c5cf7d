import type {BaseCommand} from '@yarnpkg/cli';
import type {InstallMode, Project} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';
import type {CommandClass} from 'clipanion';

import {getCommand, isPartOfDlx} from './command';

interface BaseRequest {
  /** The command, as hooks are told: `install`, `add`, `focus`, `set resolution` and so on, or `unknown` without one. */
  trigger: string;
  /** What `--mode` says. Once an install has begun, its own options have the last word. */
  mode: InstallMode | undefined;
  json: boolean;
  nohoistAll: boolean;
  /** What `--pre-fetch-script` and the like were given, by the name of their setting. */
  hookFlags: Partial<Record<string, Array<string>>>;
}

/** `yarn install`: all that the files on disk say, and no more. */
export interface FullRequest extends BaseRequest {
  kind: `full`;
}

/** `yarn workspaces focus`: a part of what the files on disk say. `resolveFocus` tells which. */
export interface FocusRequest extends BaseRequest {
  kind: `focus`;
  /** Null for all, and empty for the one around `cwd`. */
  workspaceNames: Array<string> | null;
  cwd: PortablePath;
  production: boolean;
}

/** `yarn add`, `rebuild` and the like, which install the whole project after a change of their own. */
export interface ChangeRequest extends BaseRequest {
  kind: `change`;
}

/** `yarn dlx`, whose project is thrown away. */
export interface TemporaryRequest extends BaseRequest {
  kind: `temporary`;
}

/** Another plugin's command, or no command at all. It may have left any part of the project out. */
export interface UnknownRequest extends BaseRequest {
  kind: `unknown`;
}

/** What an install has been asked to do. Every call for one run of a command gives the same values. */
export type InstallRequest = FullRequest | FocusRequest | ChangeRequest | TemporaryRequest | UnknownRequest;

/** The options of Yarn's installing commands, with those that Skein adds to `yarn install`. */
interface CommandOptions {
  mode?: InstallMode;
  json?: boolean;
  nohoistAll?: boolean;
  all?: boolean;
  production?: boolean;
  workspaces?: Array<string>;
  preFetchScript?: Array<string>;
  postInstallScript?: Array<string>;
  lockfileChangedScript?: Array<string>;
  treeChangedScript?: Array<string>;
}

const CHANGING_COMMANDS = new Set([
  `add`, `dedupe`, `link`, `pack`, `rebuild`, `remove`, `set resolution`, `unlink`, `unplug`, `up`, `upgrade-interactive`,
  `version`, `version apply`,
]);

/** What a command would ask of an install. One that never installs gives an unknown request. */
export function describeRequest(command: BaseCommand | null): InstallRequest {
  if (command === null)
    return {kind: `unknown`, trigger: `unknown`, mode: undefined, json: false, nohoistAll: false, hookFlags: {}};

  const options = command as CommandOptions;
  const {preFetchScript, postInstallScript, lockfileChangedScript, treeChangedScript} = options;

  // The path comes from the class, as a bare `yarn` has none of its own.
  const path = (command.constructor as CommandClass).paths?.[0]?.join(` `) ?? ``;

  const base: BaseRequest = {
    trigger: path === `workspaces focus` ? `focus` : path,
    mode: options.mode,
    json: options.json === true,
    nohoistAll: options.nohoistAll === true,
    hookFlags: {preFetchScript, postInstallScript, lockfileChangedScript, treeChangedScript},
  };

  if (isPartOfDlx(command))
    return {...base, kind: `temporary`};
  if (path === `install`)
    return {...base, kind: `full`};

  if (path === `workspaces focus`) {
    const workspaceNames = options.all ? null : options.workspaces ?? [];
    return {...base, kind: `focus`, workspaceNames, cwd: command.context.cwd, production: options.production === true};
  }

  return {...base, kind: CHANGING_COMMANDS.has(path) ? `change` : `unknown`};
}

/** The request of the command that has loaded a project. A feature that calls this must call `trackCommands`. */
export function getInstallRequest({configuration}: Project): InstallRequest {
  return describeRequest(getCommand(configuration));
}

/** Whether just what the files on disk say is asked for, so that a tree that was made earlier can serve. */
export function isPlainRequest(request: InstallRequest): request is FullRequest | FocusRequest {
  return request.kind === `full` || request.kind === `focus`;
}
