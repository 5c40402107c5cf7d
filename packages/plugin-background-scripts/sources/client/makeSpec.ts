import {getSizeSetting} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import {listProgramCandidates} from '@yarn-skein/core/files/searchPath';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import {type EnvironmentOptions, withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import type {Workspace} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
// eslint-disable-next-line no-restricted-imports -- fslib has no realpathSync.native, which the supervisor uses too, and no X_OK
import {constants, realpathSync} from 'fs';

import {hashDefinition, locateScript} from '../definition';
import {isPortNumber} from '../shared/ports/variables';
import {FIELDS_OF_VERSION_1, type PortableEnvironment, RUNNER_FILE, type ScriptSpec} from '../shared/protocol';

import {loadProgram} from './launchSupervisor';
import type {PlannedScript} from './startPlan';

const SHELL_BUILTINS = [`cd`, `pwd`, `:`, `true`, `false`, `exit`, `echo`, `sleep`, `unset`, `command`];

function captureEnvironment(workspace: Workspace, options: EnvironmentOptions): Promise<PortableEnvironment> {
  return withScriptEnvironment(workspace, options, async ({cwd, env, binFolder}) => ({
    root: realpathSync.native(npath.fromPortablePath(workspace.project.cwd)),
    binFolder: npath.fromPortablePath(binFolder),
    cwd: npath.fromPortablePath(cwd),
    env,
    wrappers: xfs.readdirSync(binFolder).map(name => [name, xfs.readFileSync(ppath.join(binFolder, name), `utf8`)]),
  }));
}

function isExecutable(file: PortablePath): boolean {
  try {
    xfs.accessSync(file, constants.X_OK);
    return xfs.statSync(file).isFile();
  } catch {
    return false;
  }
}

function isProgram(name: string, {cwd, env, wrappers}: PortableEnvironment): boolean {
  if (SHELL_BUILTINS.includes(name) || wrappers.some(([wrapper]) => wrapper === name))
    return true;

  return listProgramCandidates(name, npath.toPortablePath(cwd), env).some(isExecutable);
}

/** A command that starts with the name of a script, where no program has that name, runs the script. */
function resolveCommand({workspace, name, definition: {command, cwd}}: PlannedScript, environment: PortableEnvironment): string {
  const line = command.trim();

  const script = [line, line.split(/\s/)[0]].find(candidate => workspace.manifest.scripts.has(candidate));
  if (script === undefined || isProgram(line.split(/\s/)[0], environment))
    return command;

  if (cwd !== undefined)
    throw new SkeinError(`${locateScript(workspace, name, `.cwd`)}: "${script}" is a script, which runs in its workspace. Take "cwd" out.`);

  return `yarn run ${quoteArgument(script)}${line.slice(script.length)}`;
}

/** The caller's variable overrides a number. It doesn't override `auto`, or one `PORT` would be given to every script. */
function resolvePorts({workspace, name, definition: {ports = {}}}: PlannedScript): ScriptSpec[`ports`] {
  return Object.fromEntries(Object.entries(ports).map(([variable, port]) => {
    const override = workspace.project.configuration.env[variable]?.trim();
    if (port === `auto` || !override)
      return [variable, port];

    if (!/^\d+$/.test(override) || !isPortNumber(Number(override))) {
      const origin = locateScript(workspace, name, `.ports.${variable}`);
      const fix = `Unset it, or give it a port number.`;

      throw new SkeinError(`${origin}: the variable ${variable} overrides this port, but is "${override}". ${fix}`);
    }

    return [variable, Number(override)];
  }));
}

/** Everything that the supervisor needs to run a script, so that it never loads the project itself. */
export async function makeSpec(script: PlannedScript, installHash?: string): Promise<ScriptSpec> {
  const {id, name, workspace, workspaceName, definition, dependencies} = script;

  const environment = await captureEnvironment(workspace, {name, env: definition.env});

  const hasTerminal = definition.tty === true && process.platform !== `win32` && isProgram(`script`, environment);
  if (hasTerminal)
    environment.wrappers.push([RUNNER_FILE, await loadProgram()]);

  const prerequisites = await Promise.all(script.prerequisites.map(async ({id, name, workspace}) => {
    return {id, name, environment: await captureEnvironment(workspace, {})};
  }));

  return {
    id,
    workspace: workspaceName,
    definition: {...definition, command: resolveCommand(script, environment)},
    definitionHash: hashDefinition(definition),
    installHash,
    dependsOn: dependencies.map(dependency => dependency.id),
    prerequisites,
    environment,
    ports: resolvePorts(script),
    hasTerminal,
    logLimit: getSizeSetting(workspace.project.configuration, `backgroundLogLimit`),
  };
}

/** A supervisor of version 1 would silently pass over newer fields, and over the variables in `ready`. */
export function getRequiredVersion({definition: {ready = {}, ...definition}}: ScriptSpec): number {
  const hasNewFields = Object.keys(definition).some(field => field !== `autoStart` && !FIELDS_OF_VERSION_1.includes(field));
  const hasVariables = [ready.port, ready.http, ready.log].some(value => `${value}`.includes(`\${`));

  return hasNewFields || hasVariables ? 2 : 1;
}
