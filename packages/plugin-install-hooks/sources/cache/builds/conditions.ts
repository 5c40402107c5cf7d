import {toProjectPath} from '@yarn-skein/core/files/portable';
import {digest} from '@yarn-skein/install-state/internal/files';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import os from 'os';

import type {Conditions} from '../format';
import {isInside} from '../tree/folders';

import {getPlaces} from './heldPlaces';
import {explainChangedFact, readFact} from './systemFacts';

/** These differ between machines or shells and say where things are or how to print, not what to build. */
const INCIDENTAL_VARIABLES = new RegExp(`^(${[
  `PATH|PATHEXT|HOME|USER|USERNAME|USERPROFILE|LOGNAME|SHELL|COMSPEC|SYSTEMROOT|WINDIR|(LOCAL)?APPDATA|OSTYPE|XDG_.*`,
  `TMP|TEMP|TMPDIR|PWD|INIT_CWD|PROJECT_CWD|BERRY_BIN_FOLDER|(YARN|SKEIN|PNP|COREPACK)_.*`,
  `TERM(_.*)?|COLORTERM|(FORCE|NO)_COLOR|COLUMNS|LANG|LC_.*|DEBUG(_.*)?|.*_PROXY`,
  `NODE_(?!ENV$).*|WATCH_REPORT_DEPENDENCIES|npm_(package_.*|lifecycle_.*|(node_)?execpath|config_user_agent)`,
].join(`|`)})$`, `i`);

export function isIncidentalVariable(name: string): boolean {
  return INCIDENTAL_VARIABLES.test(name);
}

/** The value may be a secret, so the archive only gets a digest. */
export function digestVariable({configuration}: Project, name: string): string | null {
  // Windows ignores the case of a variable's name. `process.env` does so too, but Yarn's copy of it doesn't.
  const value = configuration.env[name] ?? process.env[name];
  return value === undefined ? null : digest(`${name}=${value}`);
}

/**
 * Names a path so that it can be found again on another machine: from the project or from the home folder where it can.
 * A file in a parent of the project is named from the project too, as tools that search upwards start there.
 */
export function describePath({cwd: root}: Project, file: PortablePath): string {
  const home = npath.toPortablePath(os.homedir());

  if (isInside(file, root))
    return toProjectPath(root, file);
  if (isInside(file, home) && ppath.dirname(home) !== home)
    return `~/${toProjectPath(home, file)}`;

  return isInside(root, ppath.dirname(file)) ? toProjectPath(root, file) : npath.fromPortablePath(file);
}

function resolvePath({cwd: root}: Project, description: string): PortablePath {
  if (description.startsWith(`~/`))
    return ppath.join(npath.toPortablePath(os.homedir()), description.slice(2) as PortablePath);

  return ppath.resolve(root, npath.toPortablePath(description));
}

export function hasConditions({places, variables, absent, system = {}}: Conditions): boolean {
  return [places, variables, absent, system].some(group => Object.keys(group).length > 0);
}

export function mergeConditions(a: Conditions, b: Conditions): Conditions {
  return {
    places: {...a.places, ...b.places},
    variables: {...a.variables, ...b.variables},
    absent: [...new Set([...a.absent, ...b.absent])],
    system: {...a.system, ...b.system},
  };
}

/** Says why a build's output doesn't hold here. Null if it does. */
export function findUnmetCondition(project: Project, {places, variables, absent, system = {}}: Conditions): string | null {
  const placesHere = getPlaces(project);

  const role = Object.keys(places).find(role => places[role] !== placesHere[role]);
  if (role !== undefined)
    return `its output holds the old path of the ${role}`;

  const variable = Object.keys(variables).find(name => variables[name] !== digestVariable(project, name));
  if (variable !== undefined)
    return `it reads $${variable}, which differs`;

  const file = absent.find(description => xfs.existsSync(resolvePath(project, description)));
  if (file !== undefined)
    return `it reads ${file}`;

  const fact = Object.keys(system).find(name => system[name] !== readFact(project, name));
  return fact === undefined ? null : explainChangedFact(fact);
}
