import {getRoot} from '@yarn-skein/core/install/recipe';
import {digest, toProjectPath} from '@yarn-skein/install-state/internal/files';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import os from 'os';
import path from 'path';
import {pathToFileURL} from 'url';

import type {Conditions} from '../format';
import {isInside} from '../tree/folders';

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
  // Yarn's copy of the environment doesn't ignore the case of names, as that of Windows does.
  const value = configuration.env[name] ?? process.env[name];
  return value === undefined ? null : digest(`${name}=${value}`);
}

function getPlaces(project: Project): Record<string, string> {
  return {
    'project': getRoot(project),
    'Yarn cache': npath.fromPortablePath(project.configuration.get(`cacheFolder`)) + path.sep,
    'home folder': os.homedir() + path.sep,
  };
}

/** The ways in which programs write a path into a file: as it is, with slashes, in a string literal, and in a URL. */
function listSpellings(folder: string): Array<string> {
  return [...new Set([folder, folder.replaceAll(`\\`, `/`), JSON.stringify(folder).slice(1, -1), pathToFileURL(folder).pathname])];
}

/** The places whose path is in some of these files, or is the target of some of these links. */
export function findHeldPlaces(project: Project, files: Array<string>): Conditions[`places`] {
  const places = Object.entries(getPlaces(project)).filter(([, folder]) => path.dirname(folder) !== folder);
  const held: Conditions[`places`] = {};

  for (const file of files) {
    const stats = fs.lstatSync(file);
    const content = stats.isFile() ? fs.readFileSync(file) : stats.isSymbolicLink() ? fs.readlinkSync(file) : ``;

    for (const [role, folder] of places)
      if (listSpellings(folder).some(spelling => content.includes(spelling)))
        held[role] = folder;
  }

  return held;
}

/** Names a path by what it will be near on another machine. A tool that looks in each parent folder starts from the project. */
export function describePath(project: Project, file: string): string {
  const [root, home] = [getRoot(project), os.homedir()];

  if (isInside(file, root))
    return toProjectPath(root, file);
  if (isInside(file, home) && path.dirname(home) !== home)
    return `~/${toProjectPath(home, file)}`;

  return isInside(root, path.dirname(file)) ? toProjectPath(root, file) : file;
}

function resolvePath(project: Project, description: string): string {
  return description.startsWith(`~/`) ? path.join(os.homedir(), description.slice(2)) : path.resolve(getRoot(project), description);
}

export function hasConditions({places, variables, absent}: Conditions): boolean {
  return Object.keys(places).length + Object.keys(variables).length + absent.length > 0;
}

export function mergeConditions(a: Conditions, b: Conditions): Conditions {
  return {
    places: {...a.places, ...b.places},
    variables: {...a.variables, ...b.variables},
    absent: [...new Set([...a.absent, ...b.absent])],
  };
}

/** Says why a build's output doesn't hold here. Null if it does. */
export function findUnmetCondition(project: Project, {places, variables, absent}: Conditions): string | null {
  const placesHere = getPlaces(project);

  const role = Object.keys(places).find(role => places[role] !== placesHere[role]);
  if (role !== undefined)
    return `its output holds the old path of the ${role}`;

  const variable = Object.keys(variables).find(name => variables[name] !== digestVariable(project, name));
  if (variable !== undefined)
    return `it reads $${variable}, which differs`;

  const file = absent.find(description => fs.existsSync(resolvePath(project, description)));
  return file === undefined ? null : `it reads ${file}`;
}
