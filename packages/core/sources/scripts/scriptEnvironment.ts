import {scriptUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {redirectWrites} from '../seams/redirectWrites';

import {BinFolder, type Wrappers} from './BinFolder';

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

/** Yarn doesn't export the function that writes these wrappers. A test compares the two on each supported version. */
function addWrapper(wrappers: Wrappers, name: string, [program, ...args]: Array<string>): void {
  const quote = (word: string): string => `'${word.replaceAll(`'`, `'\\''`)}'`;

  wrappers.set(name as Filename, `#!/bin/sh\nexec ${[program, ...args].map(quote).join(` `)} "$@"\n`);

  // The jump to a missing label ends the batch file first, which spares users "Terminate batch job (Y/N)?".
  if (process.platform === `win32`)
    wrappers.set(`${name}.cmd` as Filename, `@goto #_none_# 2>NUL || @title %COMSPEC% & @${[program, ...args].map(word => `"${word}"`).join(` `)} %*`);
}

/** Prepares what `yarn run` prepares for a script of the workspace, for as long as `body` runs. */
export async function withScriptEnvironment<T>(workspace: Workspace, options: EnvironmentOptions, body: (environment: ScriptEnvironment) => Promise<T>): Promise<T> {
  const {project, anchoredLocator: locator} = workspace;

  const folder = BinFolder.take();
  const binFolder = folder.path;
  const wrappers: Wrappers = new Map();

  const env = await redirectWrites(binFolder, (name, content) => wrappers.set(name, content), () => {
    return scriptUtils.makeScriptEnv({project, locator, binFolder, baseEnv: {...project.configuration.env, ...options.env}, lifecycleScript: options.name});
  });

  for (const [name, [, path, isNodeScript]] of await scriptUtils.getWorkspaceAccessibleBinaries(workspace))
    addWrapper(wrappers, name, isNodeScript ? [process.execPath, path] : [path]);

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
