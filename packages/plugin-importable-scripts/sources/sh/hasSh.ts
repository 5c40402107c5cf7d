import {listProgramCandidates} from '@yarn-skein/core/files/searchPath';
import {ppath, xfs} from '@yarnpkg/fslib';

/** Whether a script with this environment finds `sh`. Windows only has one if Git's or another is on the PATH. */
export function hasSh(env: NodeJS.ProcessEnv): boolean {
  const program = process.platform === `win32` ? `sh.exe` : `sh`;
  return listProgramCandidates(program, ppath.cwd(), env).some(file => xfs.existsSync(file));
}
