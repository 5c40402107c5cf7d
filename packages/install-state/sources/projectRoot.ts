import fs from 'fs';
import path from 'path';

import {UsageError} from './errors';
import {ifPresent, listAncestors} from './files';
import {LOCKFILE} from './lockfile';

export interface ProjectLocation {
  root: string;
  /** A folder of the project. */
  cwd: string;
}

/** As for Yarn: the nearest folder with a lockfile, or else the outermost with a package.json. */
export function locateProject(folder: string): ProjectLocation {
  const cwd = ifPresent(() => fs.realpathSync(folder));
  if (cwd === null)
    throw new UsageError(`There is no folder ${folder}.`);

  const folders = listAncestors(cwd);
  const holds = (name: string) => (parent: string): boolean => fs.existsSync(path.join(parent, name));

  const root = folders.find(holds(LOCKFILE)) ?? folders.reverse().find(holds(`package.json`));
  if (root === undefined)
    throw new UsageError(`${cwd} isn't in a Yarn project: no folder from there up has a yarn.lock or a package.json.`);

  return {root, cwd};
}
