import path from 'path';

import {listAncestors, parseYaml, readText} from '../files';
import {toMap} from '../json';
import {getPlainLocator, getWorkspaceFolder} from '../locators';

import {NODE_MODULES_STATE} from './layout';
import {addLocation, type RecordedTree} from './RecordedTree';

export function readNodeModulesTree(root: string): RecordedTree {
  const packages: RecordedTree[`packages`] = new Map();
  const byLocation = new Map<string, string>();

  const state = parseYaml(NODE_MODULES_STATE, readText(path.join(root, NODE_MODULES_STATE)) ?? ``);

  for (const [key, entry] of Object.entries(state)) {
    const locations = toMap(entry).get(`locations`);

    for (const location of Array.isArray(locations) ? locations : []) {
      addLocation({packages}, getPlainLocator(key), path.join(root, location, `package.json`));
      byLocation.set(path.join(root, location), getPlainLocator(key));
    }
  }

  return {
    packages,
    resolve: (parent, name) => {
      const start = path.resolve(root, getWorkspaceFolder(parent) ?? packages.get(parent)?.[0] ?? `.`);
      return listAncestors(start).map(folder => byLocation.get(path.join(folder, `node_modules`, name))).find(Boolean);
    },
    listDependencies: () => [],
  };
}
