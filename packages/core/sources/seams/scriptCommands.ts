/**
 * Seam: the `execute` methods of `yarn run`, `yarn exec` and `yarn workspace`.
 *
 * Each loads the whole project, through functions that a plugin can't reach. Here a plugin gets the first try.
 */
import type {BaseCommand} from '@yarnpkg/cli';
import {type Configuration, Project} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

export interface RunCommand extends BaseCommand {
  scriptName: string;
  args: Array<string>;
  topLevel: boolean;
  binariesOnly: boolean;
  inspect: string | boolean;
  inspectBrk: string | boolean;
  require: string | undefined;
}

export interface ExecCommand extends BaseCommand {
  commandName: string;
  args: Array<string>;
}

export interface WorkspaceCommand extends ExecCommand {
  workspaceName: string;
}

export type ScriptCommand =
  | {name: `run`, command: RunCommand}
  | {name: `exec`, command: ExecCommand}
  | {name: `workspace`, command: WorkspaceCommand};

type Execute = (scriptCommand: ScriptCommand, executeAsUsual: () => Promise<number>) => Promise<number>;

/** The fields that each command must have for Skein to understand it. */
const FIELDS = {
  run: [`scriptName`, `args`, `topLevel`, `binariesOnly`, `inspect`, `inspectBrk`, `require`],
  exec: [`commandName`, `args`],
  workspace: [`workspaceName`, `commandName`, `args`],
};

function patchCommands({plugins}: Configuration, execute: Execute): void {
  // A program that uses Yarn as a library may have no commands at all.
  const builtins = plugins.get(`@yarnpkg/plugin-essentials`)?.commands;
  if (builtins === undefined)
    return;

  // Whoever stands in for these commands has to call it.
  if (typeof Project.prototype.restoreInstallState !== `function`)
    return warnMissingSeam(`restoreInstallState method`, `scripts start at their usual speed`);

  for (const [name, fields] of Object.entries(FIELDS)) {
    // A bare `yarn run` has the same path, and no help page.
    const commandClass = builtins.find(({paths, usage}) => paths?.[0]?.join(` `) === name && usage !== undefined);
    const sample = commandClass && new commandClass();

    if (sample === undefined || !fields.every(field => field in sample)) {
      warnMissingSeam(`"${name}" command that Skein knows`, `that command runs at its usual speed`);
      continue;
    }

    const {prototype} = commandClass!;
    const executeAsUsual = prototype.execute as () => Promise<number>;

    prototype.execute = function () {
      return execute({name, command: this} as ScriptCommand, () => executeAsUsual.call(this));
    };
  }
}

export function interceptScriptCommands(configuration: Configuration, execute: Execute): void {
  processWide(`scriptCommands`, () => patchCommands(configuration, execute));
}
