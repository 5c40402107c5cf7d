import type {Project, Workspace} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';

/** The workspace that a script's environment was made for. Null for that of a dependency's script. */
export function findScriptWorkspace(project: Project, {npm_package_json: manifestPath}: NodeJS.ProcessEnv): Workspace | null {
  return manifestPath ? project.tryWorkspaceByCwd(ppath.dirname(npath.toPortablePath(manifestPath))) : null;
}
