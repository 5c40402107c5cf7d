/** Decides whether a call of Yarn can be answered by this process with the result that a new one would give. */
import {listProgramCandidates} from '@yarn-skein/core/files/searchPath';
import {getCommandPath} from '@yarn-skein/core/seams/command';
import type {YarnCli} from '@yarn-skein/core/seams/commandParser';
import {type Configuration, structUtils} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {getYarnBin} from '../boot/yarnBin';
import {hasScriptHooks, listOtherPlugins} from '../otherPlugins';
import {ProjectIndex} from '../project/ProjectIndex';
import {isEnabled} from '../session';
import {BootSettings} from '../settings/BootSettings';
import {noteFileStates} from '../fileStates';

/** The positional arguments of the commands that run scripts. */
interface Parsed {
  path?: Array<string>;
  help: boolean;
  leadingArgument?: string;
  scriptName?: string;
  commandName?: string;
  args?: Array<string>;
}

function tryParse(cli: YarnCli, argv: Array<string>): Parsed | null {
  try {
    return cli.process(argv, {...cli.defaultContext});
  } catch {
    return null;
  }
}

/** Yarn takes a first word that has a slash for a folder to go to, unless it's a package's name. */
function isScriptName(word: string): boolean {
  return !/[\\/]/.test(word) || structUtils.tryParseIdent(word) !== null;
}

/** Any other command may change the project, or count on having a process to itself. */
export function onlyRunsScripts(cli: YarnCli, boot: Configuration, argv: Array<string>): boolean {
  const command = /^[^-]/.test(argv[0] ?? ``) ? tryParse(cli, argv) : null;
  if (command === null || command.help || listOtherPlugins(boot).some(({commands}) => commands?.some(other => command instanceof other)))
    return false;

  const {leadingArgument, scriptName, commandName, args = []} = command;

  switch (getCommandPath(command)) {
    case ``:
      return leadingArgument !== undefined && isScriptName(leadingArgument);
    case `run`:
      return scriptName !== undefined;
    case `exec`:
    case `node`:
      return true;
    case `workspace`:
      return onlyRunsScripts(cli, boot, [commandName!, ...args]);
    case `tasks`:
    case `skein tasks`:
      return args[0] === `run`;
    case `workspaces foreach`:
      return commandName === undefined ? argv.includes(`run`) || argv.includes(`exec`) : onlyRunsScripts(cli, boot, [commandName, ...args]);
    default:
      return false;
  }
}

/** A dependency's binary, or a folder that the script has put on its PATH, may take the place of Yarn's wrapper. */
export function isThisYarn(program: string, cwd: PortablePath, env: NodeJS.ProcessEnv): boolean {
  const wrapper = listProgramCandidates(program, cwd, env).find(path => xfs.existsSync(path));

  try {
    const text = wrapper && xfs.statSync(wrapper).size < 4096 ? xfs.readFileSync(wrapper, `utf8`) : ``;
    return text.includes(`\nexec "${process.execPath}" '${getYarnBin()}' ${program === `run` ? `'run' ` : ``}"$@"\n`);
  } catch {
    return false;
  }
}

/** A new Yarn hands over to `yarnPath`, and Corepack to the root manifest's `packageManager`. */
function wouldStayThisRelease(boot: Configuration, env: NodeJS.ProcessEnv): boolean {
  const yarnPath = boot.get(`yarnPath`);

  if (yarnPath !== null && env.YARN_IGNORE_PATH === undefined) {
    const release = npath.toPortablePath(process.argv[1]);
    return xfs.existsSync(yarnPath) && xfs.realpathSync(yarnPath) === xfs.realpathSync(release);
  }

  const manifest = ppath.join(boot.projectCwd!, Filename.manifest);
  return env.COREPACK_ROOT === undefined || noteFileStates([manifest], performance.timeOrigin) !== null;
}

/** Whether a new Yarn would be this release, with these settings and plugins. A stale index shows that there has been an install. */
export async function wouldStartAlike(boot: Configuration, cwd: PortablePath, env: NodeJS.ProcessEnv): Promise<boolean> {
  return isEnabled(boot)
    && boot.projectCwd !== null
    && !listOtherPlugins(boot).some(hasScriptHooks)
    && await BootSettings.get().areSameFor(cwd, env)
    && wouldStayThisRelease(boot, env)
    && ProjectIndex.find(boot) !== null;
}
