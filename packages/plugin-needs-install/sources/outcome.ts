import type {InstallOptions} from '@yarn-skein/core/hooks';
import {listArchives} from '@yarn-skein/core/install/archives';
import {collectInputs, fromRoot, getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {getPlatformName} from '@yarn-skein/install-state/sources/platform';
import type {Outcome} from '@yarn-skein/install-state/sources/stamp';
import {identifyTree, type Layout, listPackages, readForeignDates, statTree} from '@yarn-skein/install-state/sources/tree/layout';
import type {Project} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/**
 * A few paths that stand for the tree. One archive shows that the cache is where .pnp.cjs expects it,
 * and one package that a node_modules is more than its hidden files, which `rm -rf node_modules/*` leaves.
 */
function listProbes(project: Project, {linker, pnpmStore}: Layout, {cache}: InstallOptions): Array<PortablePath | undefined> {
  if (linker === `pnp`)
    return [Filename.pnpEsmLoader, project.configuration.values.get(`pnpUnpluggedFolder`), listArchives(cache)[0]];

  return [pnpmStore as PortablePath, ...project.workspaces.flatMap(({cwd}) => {
    const folder = ppath.join(cwd, Filename.nodeModules);
    return [`.bin`, ...listPackages(npath.fromPortablePath(folder)).slice(0, 1)].map(name => ppath.join(folder, name as PortablePath));
  })];
}

export async function describeOutcome(project: Project, options: InstallOptions): Promise<Outcome> {
  const root = getRoot(project);
  const layout = getLayout(project);

  const outputs = [...listProbes(project, layout, options), ...(await collectInputs(project)).outputs];

  const hasBuilds = project.storedBuildState.size > 0;
  const hasPlatformPackages = project.conditionalLocators.size > 0 && !project.configuration.sources.has(`supportedArchitectures`);

  return {
    layout,
    treeStats: statTree(root, layout),
    tree: identifyTree(root, layout, project.workspaces.map(({relativeCwd}) => relativeCwd)),
    outputs: outputs.flatMap(path => path !== undefined && xfs.existsSync(ppath.resolve(project.cwd, path)) ? [fromRoot(project, path)] : []),
    foreignDates: readForeignDates(root),
    root: layout.linker === `pnpm` ? npath.fromPortablePath(xfs.realpathSync(project.cwd)) : null,
    platform: hasBuilds || hasPlatformPackages ? getPlatformName() : null,
    abi: hasBuilds ? process.versions.modules : null,
  };
}
