import {SkeinError} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import {BACKGROUND_VARIABLE} from '@yarn-skein/core/system/findTree';
import {npath, type PortablePath} from '@yarnpkg/fslib';
import {randomBytes} from 'crypto';
import fs from 'fs';
import path from 'path';

import type {PortableEnvironment, ScriptSpec} from '../../shared/protocol';
import type {ProjectHome} from '../../shared/state/ProjectHome';
import {getMarker} from '../../shared/state/survey';

import {readEnvFiles} from './envFiles';

const REPAIR_INTERVAL = 2000;

export interface Environment {
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  /** The part of `env` that the client didn't send. */
  additions: Record<string, string>;
  binFolder: string;
  dispose(): void;
}

function relocate(text: string, from: string, to: string): string {
  return from === to ? text : text.replace(new RegExp(`${from.replace(/[^\w/]/g, `\\$&`)}(?![\\w.-])`, `g`), () => to);
}

/** The folder that a definition's paths are relative to. The project may have been renamed since the start. */
export function findWorkspaceFolder(home: ProjectHome, {environment: {cwd, root}}: ScriptSpec): string {
  return relocate(cwd, root, home.findRoot());
}

/** Writes a bin folder, and again whenever some of it is deleted, as by `git clean`. Returns a function that removes it. */
function keepBinFolder(home: ProjectHome, folder: string, wrappers: Array<[name: string, content: string]>): () => void {
  const write = (): void => {
    home.prepareSubfolder(folder);

    const present = new Set(fs.readdirSync(folder));
    for (const [name, content] of wrappers.filter(([name]) => !present.has(name)))
      fs.writeFileSync(path.join(folder, name), content, {mode: 0o700});
  };

  write();

  const timer = setInterval(() => {
    try {
      if (!fs.existsSync(path.join(folder, wrappers[0][0])))
        write();
    } catch {
      // The disk is full, or the project is being deleted.
    }
  }, REPAIR_INTERVAL);

  return () => {
    clearInterval(timer);
    remove(folder);
  };
}

/** Gives a client's environment a bin folder that lasts, and points it at where the project is now. */
export function materialize(home: ProjectHome, id: string, portable: PortableEnvironment, additions: Record<string, string>): Environment {
  const root = home.findRoot();
  const folder = path.join(home.binFolders, randomBytes(6).toString(`hex`));
  const binFolder = path.resolve(root, folder);

  const update = (text: string): string => relocate(relocate(text, portable.binFolder, binFolder), portable.root, root);
  const dispose = keepBinFolder(home, folder, portable.wrappers.map(([name, content]) => [name, update(content)]));

  const variables = Object.entries({...portable.env, ...additions});
  const env = Object.fromEntries(variables.map(([name, value]) => [name, value && update(value)]));

  return {
    cwd: npath.toPortablePath(update(portable.cwd)),
    env: {...env, [BACKGROUND_VARIABLE]: getMarker(home, id)},
    additions,
    binFolder,
    dispose,
  };
}

/** The environment of one launch of a script, with what its `envFile` holds now, and in its `cwd`. */
export function prepareEnvironment(home: ProjectHome, spec: ScriptSpec, portVariables: Record<string, string>): Environment {
  const {envFile = [], cwd = `.`, env = {}} = spec.definition;
  const workspaceFolder = findWorkspaceFolder(home, spec);

  const folder = path.resolve(workspaceFolder, cwd);
  if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory())
    throw new SkeinError(`its cwd, ${folder}, isn't a folder`);

  const fromFiles = readEnvFiles(workspaceFolder, envFile, spec.environment.env);
  const fromPorts = Object.fromEntries(Object.entries(portVariables).filter(([name]) => !Object.hasOwn(env, name)));

  // Python holds its output back when it writes to a pipe, and `ready.log` would never see it.
  const defaults: Record<string, string> = spec.environment.env.PYTHONUNBUFFERED === undefined ? {PYTHONUNBUFFERED: `1`} : {};

  const environment = materialize(home, spec.id, spec.environment, {...defaults, ...fromFiles, ...fromPorts});
  return {...environment, cwd: npath.toPortablePath(folder)};
}
