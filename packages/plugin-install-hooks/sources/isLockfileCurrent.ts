import type {Project} from '@yarnpkg/core';
import {Filename, normalizeLineEndings, ppath, xfs} from '@yarnpkg/fslib';

/** Whether a resolved project would leave its lockfile as it is. */
export function isLockfileCurrent(project: Project): boolean {
  const path = ppath.join(project.cwd, Filename.lockfile);
  const text = xfs.existsSync(path) ? xfs.readFileSync(path, `utf8`) : ``;

  return text === normalizeLineEndings(text, project.generateLockfile());
}
