import {hasErrorCode} from '@yarn-skein/core/errors';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {listFolder} from '@yarn-skein/install-state/sources/files';
import {type InstallState, readInstallState} from '@yarn-skein/install-state/sources/tree/installState';
import {NODE_MODULES_STATE, PNP_FILE} from '@yarn-skein/install-state/sources/tree/layout';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import {extractArchive} from './archive/extract';
import type {Index} from './archive/format';
import {listTreeFolders, PACKAGES_PART, STATE_PART, type TreeFolder} from './parts';

/** In the project, so that moving out of it is a rename. What a killed restore leaves here is only ever deleted. */
const STAGING_FOLDER = `.yarn/restoring`;

export interface RestoredTree {
  index: Index;
  /** Null under Plug'n'Play, whose linker runs as usual. */
  state: InstallState | null;
}

function remove(file: string): void {
  fs.rmSync(file, {recursive: true, force: true});
}

/** Returns where the file now is. A folder in a lower layer of a container's image can't be renamed. */
function moveAside(file: string): string {
  try {
    fs.renameSync(file, `${file}.discarded`);
    return `${file}.discarded`;
  } catch {
    return file;
  }
}

/** The target appears whole or not at all, also on another device. */
function move(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (!hasErrorCode(error, `EXDEV`))
      throw error;

    const copy = path.join(path.dirname(to), `.restoring-${process.pid}`);

    try {
      fs.cpSync(from, copy, {recursive: true, verbatimSymlinks: true});
      fs.renameSync(copy, to);
    } finally {
      remove(copy);
    }
  }
}

/** The folder itself stays, as it may be a volume or a link. */
function replaceContent(staging: string, {name, path: folder, includes, isPortal}: TreeFolder): void {
  const staged = path.join(staging, name);
  if (isPortal && !fs.existsSync(staged))
    return;

  // Yarn trusts an unplugged package that has its marker, so none may be left half removed.
  for (const child of listFolder(folder).filter(includes))
    remove(moveAside(path.join(folder, child)));

  if (fs.existsSync(staged))
    fs.mkdirSync(folder, {recursive: true});
  else if (fs.lstatSync(folder, {throwIfNoEntry: false})?.isDirectory() && listFolder(folder).length === 0)
    fs.rmdirSync(folder);

  // With the linker's record comes its trust in all the rest.
  const isRecord = (child: string): number => Number(child === path.basename(NODE_MODULES_STATE));

  for (const child of listFolder(staged).filter(includes).sort((a, b) => isRecord(a) - isRecord(b)))
    move(path.join(staged, child), path.join(folder, child));
}

/** Yarn's cache may be shared with other projects, so what it has already is kept. */
function addPackages(staged: string, cacheFolder: string): void {
  for (const name of listFolder(staged).filter(name => name.endsWith(`.zip`) && fs.lstatSync(path.join(staged, name)).isFile()))
    if (!fs.existsSync(path.join(cacheFolder, name)))
      move(path.join(staged, name), path.join(cacheFolder, name));
}

/** The project is only touched once the whole archive has proved sound. From then until the end, it looks as if it had never been installed. */
export async function restoreTree(project: Project, {cache}: InstallOptions, key: string, archive: AsyncIterable<Buffer>): Promise<RestoredTree> {
  const root = getRoot(project);
  const layout = getLayout(project);
  const folders = listTreeFolders(project);

  const staging = path.join(root, STAGING_FOLDER);
  const cacheFolder = npath.fromPortablePath(cache.cwd);

  try {
    remove(staging);
    fs.mkdirSync(staging, {recursive: true});
    fs.writeFileSync(path.join(staging, `.gitignore`), `*\n`);

    const parts = new Map([...folders.map(({name, path}) => [name, path] as const), [layout.linker === `pnp` ? PACKAGES_PART : STATE_PART, cacheFolder]]);
    const index = await extractArchive(archive, {key, folder: staging, parts});

    const state = layout.linker === `pnp` ? null : readInstallState(staging, {...layout, installState: STATE_PART});
    if (layout.linker !== `pnp` && !(state?.linkersCustomData instanceof Map && state.skippedBuilds instanceof Set))
      throw new Error(`its install state is damaged`);

    if (!cache.immutable)
      addPackages(path.join(staging, PACKAGES_PART), cacheFolder);

    for (const file of [layout.installState, NODE_MODULES_STATE, PNP_FILE])
      remove(path.resolve(root, file));

    project.storedBuildState.clear();
    project.installStateChecksum = null;

    for (const folder of folders)
      replaceContent(staging, folder);

    return {index, state};
  } finally {
    remove(staging);
  }
}
