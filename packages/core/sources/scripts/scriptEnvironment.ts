import {scriptUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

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
function writeWrapper(folder: PortablePath, name: string, [program, ...args]: Array<string>): void {
  const path = ppath.join(folder, name as Filename);
  const quote = (word: string): string => `'${word.replaceAll(`'`, `'\\''`)}'`;

  xfs.writeFileSync(path, `#!/bin/sh\nexec ${[program, ...args].map(quote).join(` `)} "$@"\n`, {mode: 0o755});

  // The jump to a missing label ends the batch file first, which spares users "Terminate batch job (Y/N)?".
  if (process.platform === `win32`)
    xfs.writeFileSync(`${path}.cmd` as PortablePath, `@goto #_none_# 2>NUL || @title %COMSPEC% & @${[program, ...args].map(word => `"${word}"`).join(` `)} %*`);
}

/** Prepares what `yarn run` prepares for a script of the workspace, for as long as `body` runs. */
export async function withScriptEnvironment<T>(workspace: Workspace, options: EnvironmentOptions, body: (environment: ScriptEnvironment) => Promise<T>): Promise<T> {
  const {project, anchoredLocator: locator} = workspace;

  return await xfs.mktempPromise(async binFolder => {
    const baseEnv = {...project.configuration.env, ...options.env};
    const env = await scriptUtils.makeScriptEnv({project, locator, binFolder, baseEnv, lifecycleScript: options.name});

    for (const [name, [, path, isNodeScript]] of await scriptUtils.getWorkspaceAccessibleBinaries(workspace))
      writeWrapper(binFolder, name, isNodeScript ? [process.execPath, path] : [path]);

    // Yarn follows a symlinked package.json to its real folder.
    const cwd = ppath.dirname(xfs.realpathSync(ppath.join(workspace.cwd, Filename.manifest)));

    return await body({cwd, env, binFolder});
  });
}

export function isOnPath(folder: PortablePath, path: string | null): boolean {
  return path?.split(npath.delimiter).includes(npath.fromPortablePath(folder)) ?? false;
}
