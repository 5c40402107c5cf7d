import type {InstallOptions} from '@yarn-skein/core/hooks';
import {listArchives} from '@yarn-skein/core/install/archives';
import {collectInputs, fromRoot, getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {getPlatformName} from '@yarn-skein/install-state/internal/inputs';
import type {InstallOutcome} from '@yarn-skein/install-state/internal/stamp';
import {
  digestBuilds, getTreeDate, identifyTree, readForeignDates, statTree, type TreeLayout,
} from '@yarn-skein/install-state/internal/tree';
import type {Cache, Project} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {Listings, locateDirectDependencies} from './directDependencies';
import {holdsBuilds} from './holdsBuilds';

/**
 * A few paths whose absence shows that the tree is gone. One archive is enough to see that Yarn's cache is still where .pnp.cjs
 * expects it. One package of each node_modules is enough to notice `rm -rf node_modules/*`, which leaves the hidden files.
 */
function listProbes(project: Project, {linker, pnpmStore}: TreeLayout, cache: Cache, listings: Listings): Array<PortablePath> {
  if (linker === `pnp`)
    return [Filename.pnpEsmLoader, project.configuration.values.get(`pnpUnpluggedFolder`), ...listArchives(cache).slice(0, 1)];

  const firstEntries = project.workspaces.flatMap(({cwd}) => {
    const names = [`.bin`, ...listings.get(cwd)].slice(0, 2);
    return names.map(name => ppath.join(cwd, Filename.nodeModules, name as PortablePath));
  });

  return [pnpmStore as PortablePath, ...firstEntries];
}

export async function describeOutcome(project: Project, options: InstallOptions): Promise<InstallOutcome> {
  const root = getRoot(project);
  const layout = getLayout(project);

  const listings = new Listings();
  const inputs = await collectInputs(project);

  const possibleOutputs = [...listProbes(project, layout, options.cache, listings), ...inputs.outputs];
  const outputs = possibleOutputs.filter(path => xfs.existsSync(ppath.resolve(project.cwd, path)));

  const hasBuilds = holdsBuilds(project);
  const hasPlatformPackages = project.conditionalLocators.size > 0 && !project.configuration.sources.has(`supportedArchitectures`);

  return {
    layout,
    treeStats: statTree(root, layout),
    treeDate: getTreeDate(root, layout),
    builds: digestBuilds(project.storedBuildState),
    tree: identifyTree(root, layout, project.workspaces.map(({relativeCwd}) => relativeCwd)),
    outputs: outputs.map(path => fromRoot(project, path)),
    directDependencies: locateDirectDependencies(project, options.cache, listings),
    foreignDates: readForeignDates(root),
    root: hasBuilds || layout.linker === `pnpm` ? npath.fromPortablePath(xfs.realpathSync(project.cwd)) : null,
    platform: hasBuilds || hasPlatformPackages ? getPlatformName() : null,
    abi: hasBuilds ? process.versions.modules : null,
  };
}
