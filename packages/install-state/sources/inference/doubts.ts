import path from 'path';

import {getModifiedTime, readText} from '../files';
import {allowsLavaMoatBuilds} from '../inputs/fields';
import {parseManifest, readManifests} from '../inputs/workspaces';
import {LOCKFILE} from '../lockfile';
import {getTreeDate} from '../tree/layout';
import type {Doubt} from '../verdict';

import {readLayout} from './project';

/**
 * Without a stamp, the check misses a change to anything that the lockfile doesn't repeat, such as `installConfig` and most
 * settings. So it names a manifest or an rc file that was written after the last install.
 */
export function findUnrecordedEdits(root: string): Array<Doubt> {
  const {layout} = readLayout(root);
  const getDate = (file: string): number => getModifiedTime(path.resolve(root, file)) ?? 0;

  // Git writes files in the order of their names, so in a fresh zero-install clone the lockfile is the newest.
  const installedAt = Math.max(getTreeDate(root, layout) ?? 0, getDate(layout.installState), getDate(LOCKFILE));

  const manifests = [...readManifests(root).keys()].map(folder => path.posix.join(folder, `package.json`));
  const edited = [`.yarnrc.yml`, ...manifests].find(file => getDate(file) > installedAt);
  if (edited === undefined)
    return [];

  return [{code: `unrecorded-edit`, message: `${edited} is newer than the tree, and there is no stamp to compare it with`}];
}

/** LavaMoat's builds aren't in Yarn's state, so only a stamp can tell which machine they were made for. */
export function findUnrecordedBuilds(root: string): Array<Doubt> {
  const manifest = parseManifest(`.`, readText(path.join(root, `package.json`)) ?? ``);
  const message = `nothing records which Node and which platform LavaMoat's builds were made for`;

  return allowsLavaMoatBuilds(manifest) ? [{code: `unrecorded-builds`, message}] : [];
}
