import {SkeinError} from '@yarn-skein/core/errors';
import type {Project, Workspace} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {ModuleRequest} from '../evaluateModule';
import {findImportAbove} from '../ScriptsImport';

import {findUpward} from './readNpsrc';

const DEFAULT_NAMES = [`package-scripts.js`, `package-scripts.yml`, `package-scripts.yaml`];

/** nps requires the file, so its name may lack these. */
const IMPLIED_ENDINGS = [``, `.js`, `.json`, `/index.js`];

export interface FileSearch {
  project: Project;
  cwd: PortablePath;
  /** The workspace whose script has called nps. */
  caller: Workspace;
  config: ModuleRequest | null;
}

export interface FoundFile {
  path: PortablePath;
  /** The workspace that imports it, or else the one that holds it. */
  owner: Workspace | null;
}

function resolveConfig({specifier, folders, origin}: ModuleRequest): PortablePath {
  const paths = folders.flatMap(folder => IMPLIED_ENDINGS.map(ending => ppath.resolve(folder, npath.toPortablePath(specifier + ending))));

  const path = paths.find(candidate => xfs.existsSync(candidate) && xfs.statSync(candidate).isFile());
  if (path === undefined)
    throw new SkeinError(`${origin}: there is no file "${specifier}" in ${npath.fromPortablePath(folders[0])}. Correct the path.`);

  return path;
}

/** The file that is named, or else the nearest from `cwd` upward: one that nps would find, or one that a workspace imports. */
export function findScriptsFile({project, cwd, caller, config}: FileSearch): FoundFile {
  const withOwner = (path: PortablePath): FoundFile => ({path, owner: project.tryWorkspaceByFilePath(path)});

  if (config !== null)
    return withOwner(resolveConfig(config));

  const nearestImport = findImportAbove(project, cwd);
  const conventional = findUpward(cwd, DEFAULT_NAMES);

  // Both are above `cwd`, so the longer path is the nearer.
  if (conventional !== null && ppath.dirname(conventional).length > (nearestImport?.workspace.cwd.length ?? 0))
    return withOwner(conventional);

  // The calling script may have changed to a folder outside the project. Its own workspace's file counts then.
  const source = nearestImport ?? findImportAbove(project, caller.cwd);
  if (source === null)
    throw new SkeinError(`nps: there is no scripts file in ${npath.fromPortablePath(cwd)} or above it. Name one with --config.`);

  source.checkPath();
  return {path: source.path, owner: source.workspace};
}
