import fs from 'fs';
import path from 'path';

import {ifPresent} from '../files';
import {getPlainLocator, getWorkspaceFolder} from '../locators';

import {readInstallState} from './installState';
import {type TreeLayout, listPackages} from './layout';
import {addLocation, LINKED, type RecordedTree} from './RecordedTree';

export function readPnpmTree(root: string, layout: TreeLayout): RecordedTree {
  const packages: RecordedTree[`packages`] = new Map();
  const byLocation = new Map<string, string>();
  const store = path.resolve(root, layout.pnpmStore);

  for (const {locatorByPath} of readInstallState(root, layout)?.linkersCustomData.values() ?? []) {
    for (const [portablePath, locator] of locatorByPath ?? []) {
      const location = path.join(store, ...portablePath.split(`/`).slice(-2));

      // The state holds absolute paths, so what was installed before a move isn't installed here.
      if (portablePath.endsWith(location.replaceAll(path.sep, `/`))) {
        addLocation({packages}, getPlainLocator(locator), path.join(location, `package.json`));
        byLocation.set(location, getPlainLocator(locator));
      }
    }
  }

  // A package with peers is only linked in its virtual instances.
  const listLinkFolders = (parent: string): Array<string> => {
    const workspace = getWorkspaceFolder(parent);
    if (workspace !== null)
      return [path.join(root, workspace, `node_modules`)];

    return packages.get(parent)?.map(manifest => path.join(manifest, `../../node_modules`)) ?? [];
  };

  return {
    packages,
    resolve: (parent, name) => listLinkFolders(parent).map(folder => {
      const link = path.join(folder, name);
      const target = ifPresent(() => fs.lstatSync(link).isSymbolicLink() ? fs.readlinkSync(link) : null);

      return target === null ? undefined : byLocation.get(path.resolve(path.dirname(link), target)) ?? LINKED;
    }).find(Boolean),
    listDependencies: workspace => listLinkFolders(workspace).flatMap(listPackages),
  };
}
