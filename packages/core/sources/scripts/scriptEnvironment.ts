import {type Hooks, scriptUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {} from '../hooks';
import {redirectWrites} from '../seams/redirectWrites';

import {BinFolder} from './BinFolder';
import {addWrapper, getBinaryCommands, type Wrappers} from './wrappers';

export interface ScriptEnvironment {
  cwd: PortablePath;
  env: NodeJS.ProcessEnv;
  /** Holds the wrappers that put `yarn`, `node` and the dependencies' binaries on the PATH. */
  binFolder: PortablePath;
}

export interface EnvironmentOptions {
  /** Becomes `npm_lifecycle_event`. */
  name?: string;
  /** Extra variables. They are applied first, as if exported before `yarn run`, so PnP still adds to `NODE_OPTIONS`. */
  env?: Record<string, string>;
}

/** Prepares what `yarn run` prepares for a script of the workspace, for as long as `body` runs. */
export async function withScriptEnvironment<T>(
  original: Workspace,
  options: EnvironmentOptions,
  body: (environment: ScriptEnvironment) => Promise<T>,
): Promise<T> {
  const workspace = await original.project.configuration.reduceHook((hooks: Hooks) => hooks.refreshWorkspace, original);
  const {project, anchoredLocator: locator} = workspace;

  const folder = BinFolder.take();
  const binFolder = folder.path;
  const wrappers: Wrappers = new Map();

  const env = await redirectWrites(binFolder, (name, content) => wrappers.set(name, content), () => {
    const baseEnv = {...project.configuration.env, ...options.env};
    return scriptUtils.makeScriptEnv({project, locator, binFolder, baseEnv, lifecycleScript: options.name});
  });

  for (const [name, argv] of await getBinaryCommands(workspace))
    addWrapper(wrappers, name, argv);

  folder.fill(wrappers);

  // Yarn follows a symlinked package.json to its real folder.
  const cwd = ppath.dirname(xfs.realpathSync(ppath.join(workspace.cwd, Filename.manifest)));

  try {
    return await body({cwd, env, binFolder});
  } finally {
    folder.release();
  }
}

export function isOnPath(folder: PortablePath, path: string | null): boolean {
  return path?.split(npath.delimiter).includes(npath.fromPortablePath(folder)) ?? false;
}
