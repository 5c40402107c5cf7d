import {remove} from '@yarn-skein/core/files/remove';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {listFolder, makeIgnoredFolder} from '@yarn-skein/install-state/sources/files';
import {type InstallState, readInstallState} from '@yarn-skein/install-state/sources/tree/installState';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import {extractArchive} from './archive/extract';
import type {Index} from './archive/format';
import {move} from './moveFiles';
import {listTreeFolders, PACKAGES_PART, STATE_PART} from './parts';
import {replaceTree} from './replaceTree';

/** In the project, so that moving out of it is a rename. What a killed restore leaves here is only ever deleted. */
const STAGING_FOLDER = `.yarn/restoring`;

export interface RestoredTree {
  index: Index;
  /** Null under Plug'n'Play, whose linker runs as usual. */
  state: InstallState | null;
}

/** Yarn's cache may be shared with other projects, so what it has already is kept. */
function addPackages(staged: string, cacheFolder: string): void {
  for (const name of listFolder(staged).filter(name => name.endsWith(`.zip`) && fs.lstatSync(path.join(staged, name)).isFile()))
    if (!fs.existsSync(path.join(cacheFolder, name)))
      move(path.join(staged, name), path.join(cacheFolder, name));
}

/** The project is only touched once the whole archive has proved sound. */
export async function restoreTree(project: Project, {cache}: InstallOptions, key: string, archive: AsyncIterable<Buffer>): Promise<RestoredTree> {
  const root = getRoot(project);
  const layout = getLayout(project);
  const folders = listTreeFolders(project);

  const staging = path.join(root, STAGING_FOLDER);
  const cacheFolder = npath.fromPortablePath(cache.cwd);

  try {
    remove(staging);
    makeIgnoredFolder(staging);

    const parts = new Map([...folders.map(({name, path}) => [name, path] as const), [layout.linker === `pnp` ? PACKAGES_PART : STATE_PART, cacheFolder]]);
    const index = await extractArchive(archive, {key, folder: staging, parts});

    const state = layout.linker === `pnp` ? null : readInstallState(staging, {...layout, installState: STATE_PART});
    if (layout.linker !== `pnp` && !(state?.linkersCustomData instanceof Map && state.skippedBuilds instanceof Set))
      throw new Error(`its install state is damaged`);

    if (!cache.immutable)
      addPackages(path.join(staging, PACKAGES_PART), cacheFolder);

    replaceTree(project, folders, staging);

    return {index, state};
  } finally {
    remove(staging);
  }
}
