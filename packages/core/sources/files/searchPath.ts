import {npath, type PortablePath} from '@yarnpkg/fslib';

const IS_WINDOWS = process.platform === `win32`;

/** On Windows the names of variables have no case, and a copy of the environment may spell it `Path`. */
function getSearchPath(env: NodeJS.ProcessEnv): string {
  const name = IS_WINDOWS ? Object.keys(env).filter(name => name.toUpperCase() === `PATH`).at(-1) : `PATH`;
  return env[name ?? `PATH`] ?? ``;
}

/** The files that a shell would try, in order, to run a program of this name. */
export function listProgramCandidates(program: string, cwd: PortablePath, env: NodeJS.ProcessEnv): Array<PortablePath> {
  const folders = program.includes(`/`) ? [`.`] : getSearchPath(env).split(npath.delimiter);
  const extensions = IS_WINDOWS ? [``, ...(env.PATHEXT ?? `.COM;.EXE;.BAT;.CMD`).split(`;`)] : [``];

  const nativeCwd = npath.fromPortablePath(cwd);
  const candidates = folders.flatMap(folder => extensions.map(extension => npath.resolve(nativeCwd, folder, program + extension)));

  return candidates.map(npath.toPortablePath);
}
