import path from 'path';

import {UnreadableError} from '../errors';
import {readText} from '../files';
import {getPlainLocator, getWorkspaceFolder} from '../locators';

import {PNP_DATA_FILE, PNP_FILE} from './layout';
import {addLocation, type RecordedTree} from './RecordedTree';

interface PnpEntry {
  packageLocation: string;
  packageDependencies?: Array<[name: string, target: string | [name: string, reference: string] | null]>;
}

type PnpEntries = Array<[name: string | null, Array<[reference: string | null, PnpEntry]>]>;

/** The data is cut out of .pnp.cjs, which a check has no business running. */
function readRegistry(root: string): PnpEntries {
  const script = readText(path.join(root, PNP_FILE)) ?? ``;
  const start = script.indexOf(`'{`, script.indexOf(`RAW_RUNTIME_STATE`));
  const inlined = (): string => script.slice(start + 1, script.indexOf(`\n}';`, start) + 2).replace(/\\(?:\r?\n|(.))/g, `$1`);

  try {
    const json = script.includes(`RAW_RUNTIME_STATE`) ? inlined() : readText(path.join(root, PNP_DATA_FILE))!;
    return [...JSON.parse(json).packageRegistryData];
  } catch {
    throw new UnreadableError(PNP_FILE, `is damaged`);
  }
}

/** The archive or the folder that is really on disk. */
function getPhysicalPath(root: string, location: string): string {
  const real = location.replace(/(?:__virtual__|\$\$virtual)\/[^/]+\/(\d+)\//, (_, depth: string) => `../`.repeat(Number(depth)));
  return path.resolve(root, real.replace(/(\.zip)\/node_modules\/.*$/, `$1`));
}

export function readPnpTree(root: string): RecordedTree {
  const packages: RecordedTree[`packages`] = new Map();
  const links = new Map<string, Map<string, string>>();

  for (const [name, references] of readRegistry(root)) {
    for (const [reference, {packageLocation, packageDependencies = []}] of name === null ? [] : references) {
      const locator = getPlainLocator(`${name}@${reference}`);
      addLocation({packages}, locator, getPhysicalPath(root, packageLocation));

      // A package with peers only has dependencies in its virtual instances, while a workspace also stands alone.
      if (getWorkspaceFolder(locator) === null ? packageDependencies.length > 0 : !reference?.startsWith(`virtual:`)) {
        links.set(locator, new Map(packageDependencies.flatMap(([dependency, target]) => {
          const isSelf = dependency === name && target === reference;
          if (target === null || isSelf)
            return [];

          // An alias has the real name beside the reference.
          const targetLocator = Array.isArray(target) ? target.join(`@`) : `${dependency}@${target}`;
          return [[dependency, getPlainLocator(targetLocator)]];
        })));
      }
    }
  }

  return {
    packages,
    resolve: (parent, name) => links.get(parent)?.get(name),
    listDependencies: workspace => [...links.get(workspace)?.keys() ?? []],
  };
}
