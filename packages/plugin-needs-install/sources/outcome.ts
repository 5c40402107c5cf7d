import type {InstallOptions} from '@yarn-skein/core/hooks';
import {listArchives} from '@yarn-skein/core/install/archives';
import {collectInputs, fromRoot, getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {getPlatformName} from '@yarn-skein/install-state/internal/inputs';
import type {InstallOutcome} from '@yarn-skein/install-state/internal/stamp';
import {
  digestBuilds, getTreeDate, identifyTree, readForeignDates, statTree, type TreeLayout,
} from '@yarn-skein/install-state/internal/tree';
import type {Project} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {Listings, locateDirectDependencies} from './directDependencies';

/**
 * A few paths that stand for the tree. One archive shows that the cache is where .pnp.cjs expects it,
 * and one package that a node_modules is more than its hidden files, which `rm -rf node_modules/*` leaves.
 */
function listProbes(project: Project, {linker, pnpmStore}: TreeLayout, {cache}: InstallOptions, listings: Listings): Array<PortablePath | undefined> {
  if (linker === `pnp`)
    return [Filename.pnpEsmLoader, project.configuration.values.get(`pnpUnpluggedFolder`), listArchives(cache)[0]];

  return [pnpmStore as PortablePath, ...project.workspaces.flatMap(({cwd}) => {
    const names = [`.bin`, ...listings.get(cwd)].slice(0, 2);
    return names.map(name => ppath.join(cwd, Filename.nodeModules, name as PortablePath));
  })];
}

export async function describeOutcome(project: Project, options: InstallOptions): Promise<InstallOutcome> {
  const root = getRoot(project);
  const layout = getLayout(project);

  const listings = new Listings();
  const outputs = [...listProbes(project, layout, options, listings), ...(await collectInputs(project)).outputs];

  const hasBuilds = project.storedBuildState.size > 0;
  const hasPlatformPackages = project.conditionalLocators.size > 0 && !project.configuration.sources.has(`supportedArchitectures`);

  return {
    layout,
    treeStats: statTree(root, layout),
    treeDate: getTreeDate(root, layout),
    builds: digestBuilds(project.storedBuildState),
    tree: identifyTree(root, layout, project.workspaces.map(({relativeCwd}) => relativeCwd)),
    outputs: outputs.flatMap(path => path !== undefined && xfs.existsSync(ppath.resolve(project.cwd, path)) ? [fromRoot(project, path)] : []),
    directDependencies: locateDirectDependencies(project, options.cache, listings),
    foreignDates: readForeignDates(root),
    root: hasBuilds || layout.linker === `pnpm` ? npath.fromPortablePath(xfs.realpathSync(project.cwd)) : null,
    platform: hasBuilds || hasPlatformPackages ? getPlatformName() : null,
    abi: hasBuilds ? process.versions.modules : null,
  };
}
