import {remove, removeIfEmpty} from '@yarn-skein/core/files/remove';
import {getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {ifPresent, listFolder} from '@yarn-skein/install-state/sources/files';
import {FOREIGN_FILES, listPackages, NODE_MODULES_STATE, PNP_FILE} from '@yarn-skein/install-state/sources/tree/layout';
import type {Project} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

import {move, moveAside} from './moveFiles';
import {isUsersLink, listLinkedFolders, type TreeFolder} from './parts';

/** The hidden entries of a node_modules that are a linker's. The rest stay, as they do in a normal install. */
const LINKERS_ENTRIES = [`.bin`, `.package-map.json`, `.store`];

const RECORD = path.basename(NODE_MODULES_STATE);

/** Yarn trusts an unplugged package that has its marker, so none may be left half removed. */
function clear(folder: string, linked: Set<string>): void {
  for (const name of [...listPackages(folder).filter(name => !isUsersLink(path.join(folder, name), linked)), ...LINKERS_ENTRIES])
    remove(moveAside(path.join(folder, name)));

  for (const scope of listFolder(folder).filter(name => name.startsWith(`@`)))
    removeIfEmpty(path.join(folder, scope));
}

/** The folder itself stays, as it may be a volume or a link. With the linker's record comes its trust in all the rest, so that is the last. */
function fill(folder: string, staged: string): void {
  const names = [...listPackages(staged), ...listFolder(staged).filter(name => name.startsWith(`.`))];

  for (const name of names.sort((a, b) => Number(a === RECORD) - Number(b === RECORD))) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), {recursive: true});

    remove(path.join(folder, name));
    move(path.join(staged, name), path.join(folder, name));
  }
}

/** The node-modules linker does this to a workspace's binaries too, and those aren't in the archive. */
function markBinaries(root: string, folder: string): void {
  for (const name of listFolder(path.join(folder, `.bin`))) {
    const target = ifPresent(() => fs.realpathSync(path.join(folder, `.bin`, name)));

    if (target?.startsWith(root + path.sep))
      fs.chmodSync(target, 0o755);
  }
}

/** Until it's done, the project looks as if it had never been installed. */
export function replaceTree(project: Project, folders: Array<TreeFolder>, staging: string): void {
  const root = getRoot(project);
  const {linker, installState} = getLayout(project);

  const linked = listLinkedFolders(project);

  for (const file of [installState, NODE_MODULES_STATE, PNP_FILE, ...Object.keys(FOREIGN_FILES)])
    remove(path.resolve(root, file));

  project.storedBuildState.clear();
  project.installStateChecksum = null;

  const staged = new Set(folders.filter(({name}) => fs.existsSync(path.join(staging, name))).map(({path}) => path));
  const replaced = folders.filter(folder => !folder.isPortal || staged.has(folder.path));

  // The old tree may have had workspaces that are gone.
  const formerFolders = [...linked].flatMap(location => /^(?!\.\.)(?:.*?[\\/])??node_modules(?=[\\/])/.exec(path.relative(root, location))?.[0] ?? []);

  for (const folder of new Set([...formerFolders.map(former => path.join(root, former)), ...replaced.map(({path}) => path)])) {
    clear(folder, linked);

    if (!staged.has(folder))
      removeIfEmpty(folder);
  }

  for (const {name, path: folder} of replaced)
    fill(folder, path.join(staging, name));

  for (const {path: folder} of linker === `node-modules` ? replaced : [])
    markBinaries(fs.realpathSync(root), folder);
}
