import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {printScripts} from '@yarn-skein/core/manifest/printScripts';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {type CommandContext, Configuration, Project, type Workspace} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';

import type {ModuleRequest} from '../evaluateModule';
import {readScriptsFile} from '../readScriptsFile';
import {getImport} from '../ScriptsImport';
import {hasSh} from '../sh/hasSh';
import {extendLastCommand} from '../sh/placeArguments';
import {toCommand, toCommandWithoutSh} from '../toCommand';

import {findName} from './findName';
import {findScriptsFile} from './findScriptsFile';
import {parseArguments} from './parseArguments';
import {readNpsrc} from './readNpsrc';

/** Adds the binaries of more workspaces to the PATH in `env`, for as long as `body` runs. */
async function withBinariesOf<T>(
  [workspace, ...others]: Array<Workspace>,
  env: Record<string, string>,
  body: (env: Record<string, string>) => Promise<T>,
): Promise<T> {
  if (workspace === undefined)
    return await body(env);

  return await withScriptEnvironment(workspace, {env}, ({env: {PATH}}) => withBinariesOf(others, {...env, PATH: PATH!}, body));
}

async function runInProject(project: Project, caller: Workspace, args: Array<string>, context: CommandContext): Promise<number> {
  const {cwd, stdout} = context;
  const {configuration} = project;

  const flags = parseArguments(args);
  const npsrc = readNpsrc(cwd);

  const readFlag = (name: `config` | `require`): ModuleRequest | null => {
    return flags[name] === undefined ? null : {specifier: flags[name], folders: [cwd], origin: `nps --${name}`};
  };

  const {path, owner} = findScriptsFile({project, cwd, caller, config: readFlag(`config`) ?? npsrc.config});
  const label = ppath.relative(project.cwd, path);
  const {scripts, variables} = readScriptsFile({project, path, label, cwd, preload: readFlag(`require`) ?? npsrc.preload});

  const asksForHelp = flags.inputs.length === 0
    ? !scripts.has(flags.prefix ?? `default`)
    : flags.inputs[0] === `help` && !scripts.has(`help`);

  if (asksForHelp) {
    const listed = [...scripts].filter(([, {byNameOnly}]) => !byNameOnly);
    return await printScripts(new Map(listed), {configuration, stdout, json: false});
  }

  await project.restoreInstallState();

  // Under nps, a script inherits the caller's variables, such as `npm_package_name`. Only after a `cd` into a workspace
  // that imports this very file does it run as that workspace's. Either way, it finds the binaries of the workspace
  // that it runs in, and of the one that has the file.
  const local = project.tryWorkspaceByFilePath(cwd);
  const workspace = local !== null && getImport(local)?.path === path ? local : caller;
  const binaryOwners = [...new Set([owner, local])].filter(other => other !== null && other !== workspace) as Array<Workspace>;

  const adapt = hasSh(configuration.env) ? toCommand : toCommandWithoutSh;

  return await withBinariesOf(binaryOwners, variables, async env => {
    for (const input of flags.inputs.length > 0 ? flags.inputs : [`default`]) {
      // In nps, what follows the name is shell text.
      const [, word, rest] = /^\s*(\S*)(.*)$/s.exec(input)!;
      const name = findName(flags.prefix === undefined ? word : `${flags.prefix}.${word}`, [...scripts.keys()], label);

      const {text, shell, place} = scripts.get(name)!;
      const command = adapt({text: extendLastCommand(text, rest), shell}, `${label}, ${place}`);

      const exitCode = await runScript({workspace, name, command, args: [], cwd, env, planned: true}, context);
      if (exitCode !== 0)
        return exitCode;
    }

    return 0;
  });
}

/**
 * Runs scripts of a file, in order, in the folder that it's called from. Those in package.json don't count,
 * or `"test": "nps test"` would never end.
 */
export async function runNps(args: Array<string>, context: CommandContext): Promise<number> {
  // The calling script may have changed directory, even to another project, so its manifest says which project is meant.
  const {npm_package_json: manifestPath} = process.env;
  const callerFolder = manifestPath ? ppath.dirname(npath.toPortablePath(manifestPath)) : context.cwd;

  const configuration = await Configuration.find(callerFolder, context.plugins);
  const {project, workspace} = await Project.find(configuration, callerFolder);

  return await reportErrors(configuration, context, () => runInProject(project, workspace ?? project.topLevelWorkspace, args, context));
}
