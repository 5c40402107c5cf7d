import {processWide} from '@yarn-skein/core/processWide';
import {type Configuration, hashUtils, YarnVersion} from '@yarnpkg/core';
import {type Filename, npath, ppath, xfs} from '@yarnpkg/fslib';

import {openPrivateFolder, readPrivateFile, tryWritePrivateFile} from '../privateFolder';

import {STARTER} from './starter';

const ARGUMENTS = {yarn: ``, yarnpkg: ``, run: `'run' `};

/** A smaller file only leads to the release, and has nothing worth caching. */
const MIN_RELEASE_SIZE = 1_000_000;

/** Paths that can stand in a wrapper just as Yarn writes them there. */
const PLAIN_PATH = /^[^'"$`\\\n]+$/;

/** Null where Yarn's own wrappers are to stay. Corepack chooses the release anew at each start, and has a cache of its own. */
function prepareStarter(configuration: Configuration): string | null {
  const release = process.argv[1];

  if (process.platform === `win32` || process.env.COREPACK_ROOT || YarnVersion === null)
    return null;
  if ((xfs.statSync(npath.toPortablePath(release), {throwIfNoEntry: false})?.size ?? 0) < MIN_RELEASE_SIZE)
    return null;

  const folder = openPrivateFolder(configuration);
  const starter = folder && ppath.join(folder, `starter-${hashUtils.makeHash(STARTER).slice(0, 10)}.cjs`);

  if (starter === null || ![starter, release, process.execPath].every(path => PLAIN_PATH.test(path)))
    return null;

  return readPrivateFile(starter) === STARTER || tryWritePrivateFile(starter, STARTER) ? starter : null;
}

/** Makes the `yarn` on a script's PATH start with a compile cache. Should the starter be deleted, it starts as usual. */
export async function writeWrappers(configuration: Configuration, binFolder: string): Promise<void> {
  const starter = processWide(`yarnStarter`, () => prepareStarter(configuration));
  if (starter === null)
    return;

  for (const [name, args] of Object.entries(ARGUMENTS)) {
    const rest = `'${process.argv[1]}' ${args}"$@"`;
    const withCache = `[ -O '${starter}' ] && exec "${process.execPath}" '${starter}' ${rest}`;
    const asUsual = `exec "${process.execPath}" ${rest}`;

    const path = ppath.join(npath.toPortablePath(binFolder), name as Filename);
    await xfs.writeFilePromise(path, `#!/bin/sh\n${withCache}\n${asUsual}\n`, {mode: 0o755});
  }
}
