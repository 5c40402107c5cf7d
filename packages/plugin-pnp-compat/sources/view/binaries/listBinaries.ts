import {structUtils} from '@yarnpkg/core';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

import type {PnpGraph, PnpInstance} from '../../PnpGraph';

/** The files that the commands in one node_modules/.bin should run. */
export type ShimTargets = Map<string, PortablePath>;

/** The name becomes a file's, and a line of a .gitignore. */
const PLAIN_NAME = /^[^\s./\\][^\s/\\]*$/;

/**
 * The binaries that Yarn gives a workspace's scripts, and under the names that are still free, those of other packages.
 * Where two dependencies have a binary of one name, as two versions of TypeScript do, Yarn takes the later one's.
 */
export function listBinaries(graph: PnpGraph, workspace: PnpInstance, others: Array<PnpInstance>): ShimTargets {
  const descriptors = [...graph.getDescription(workspace).dependencies.values()];
  const dependencies = descriptors.flatMap(descriptor => workspace.dependencies.get(structUtils.stringifyIdent(descriptor)) ?? []);

  const binaries: ShimTargets = new Map();

  for (const pkg of [...dependencies.reverse(), workspace, ...others]) {
    for (const [name, path] of pkg.isDisabled ? [] : graph.getDescription(pkg).bin) {
      // Shims start by looking for Node on the PATH, so a shim for Node would start itself for ever.
      if (PLAIN_NAME.test(name) && name !== `node` && !binaries.has(name))
        binaries.set(name, ppath.join(pkg.loadPath, path));
    }
  }

  return binaries;
}
