import {npath, xfs} from '@yarnpkg/fslib';

/** Whether a script with this environment finds `sh`. Windows only has one if Git's or another is on the PATH. */
export function hasSh(env: NodeJS.ProcessEnv): boolean {
  const isWindows = process.platform === `win32`;
  const path = Object.entries(env).find(([name]) => (isWindows ? name.toUpperCase() : name) === `PATH`)?.[1] ?? ``;

  return path.split(npath.delimiter).some(folder => {
    return xfs.existsSync(npath.toPortablePath(npath.join(folder, isWindows ? `sh.exe` : `sh`)));
  });
}
