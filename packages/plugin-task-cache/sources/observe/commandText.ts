/** Yarn's shell expands variables and globs itself, where no preload can see it. So they are read from a command's text. */
import type {ObservedEvent} from '@yarn-skein/core/observer/events';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {npath, type PortablePath, xfs} from '@yarnpkg/fslib';

const VARIABLE = /\$\{?([A-Za-z_]\w*)/g;

/** Quoted text comes first, so that it's passed over: the shell leaves a glob in it alone. */
const GLOB = /'[^']*'|"(?:[^"\\]|\\.)*"|([^\s'"<>|;&()]*[*?][^\s'"<>|;&()]*)/g;

const ENV_FILE = /--env-file(?:-if-exists)?[= ]['"]?([^\s'";&|)]+)/g;

export function listVariableNames(shellText: string): Array<string> {
  return [...shellText.matchAll(VARIABLE)].map(([, name]) => name);
}

export function listExpandedVariables(command: string): Array<ObservedEvent> {
  return listVariableNames(command).map(name => ({type: `variable`, name}));
}

export function listExpandedGlobs(command: string, cwd: string): Array<ObservedEvent> {
  const globs = [...command.matchAll(GLOB)].flatMap(([, glob]) => glob === undefined || glob.includes(`$`) ? [] : [glob]);
  return globs.map(glob => ({type: `file`, access: `read`, path: npath.resolve(cwd, glob.replaceAll(`?`, `*`))}));
}

/** Node reads the files of `--env-file` before any preload has run. */
export function listEnvFiles(command: string, cwd: string): Array<ObservedEvent> {
  return [...command.matchAll(ENV_FILE)].map(([, file]) => ({type: `file`, access: `read`, path: npath.resolve(cwd, file)}));
}

/** In a Yarn that a cached step has started, tells that step's observer of a script that is about to run. */
export function reportNestedScript(log: PortablePath, command: string): void {
  xfs.appendFileSync(log, formatJsonLines(listExpandedVariables(command)));
}
