// Builds are turned off so that a package's code doesn't run. Only an install that the user types turns them on again.
import {SkeinError} from '@yarn-skein/core/errors';
import {readText} from '@yarn-skein/core/files/portable';
import {listDescriptors, parseManifest, readLockfileText, splitLocator} from '@yarn-skein/install-state/internal/inputs';
import {toMap} from '@yarn-skein/install-state/internal/json';
import type {LastInstall} from '@yarn-skein/install-state/internal/stamp';
import {npath, ppath} from '@yarnpkg/fslib';

/** Both Yarn and the check read the setting from here, ahead of any file. */
export async function withScriptsOff<T>(body: () => Promise<T>): Promise<T> {
  const before = process.env.YARN_ENABLE_SCRIPTS;
  process.env.YARN_ENABLE_SCRIPTS = `false`;

  try {
    return await body();
  } finally {
    if (before === undefined)
      delete process.env.YARN_ENABLE_SCRIPTS;
    else
      process.env.YARN_ENABLE_SCRIPTS = before;
  }
}

/** The packages whose builds the root's `dependenciesMeta` has turned on since the last install. */
function listNewBuilds(root: string, {stamp, hadScriptsOff, skipBuild}: LastInstall): Array<string> {
  if (stamp === null || skipBuild)
    return [];

  const before = toMap(stamp.snapshot.workspaces[`.`].fields.dependenciesMeta);
  const manifestText = readText(ppath.join(npath.toPortablePath(root), `package.json`)) ?? ``;
  const after = toMap(parseManifest(`.`, manifestText).dependenciesMeta);

  const isOn = (meta: Map<string, unknown>, key: string): boolean => Boolean(toMap(meta.get(key)).get(`built`) ?? !hadScriptsOff);
  const turnedOn = [...new Set([...before.keys(), ...after.keys()])].filter(key => !isOn(before, key) && isOn(after, key));

  // An entry that kept a build off may have been removed along with its package, which turns nothing on.
  const locked = turnedOn.length > 0 ? listDescriptors(readLockfileText(root)).map(descriptor => splitLocator(descriptor).name) : [];
  return turnedOn.filter(key => after.has(key) || locked.includes(splitLocator(key).name));
}

/** Throws where no setting or flag could keep the builds off for an automatic install. */
export function refuseNewBuilds(root: string, last: LastInstall): void {
  if (last.skipBuild && last.focus !== null)
    throw new SkeinError(`The last install skipped its builds, which "yarn workspaces focus" can't do. Install the project yourself.`);

  const names = listNewBuilds(root, last);
  if (names.length > 0)
    throw new SkeinError(`An install would now build ${names.join(`, `)}, which the last one didn't. Run "yarn install" if you want that.`);
}
