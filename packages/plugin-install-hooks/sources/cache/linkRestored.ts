import type {InstallOptions} from '@yarn-skein/core/hooks';
import {filterReport} from '@yarn-skein/core/output/filterReport';
import {type InstallStep, withWrappedInstaller} from '@yarn-skein/core/seams/installSteps';
import {type Fetcher, type LocatorHash, MessageName, type Project, type Report, structUtils} from '@yarnpkg/core';
import {NoFS, PortablePath} from '@yarnpkg/fslib';

import {adoptTree} from './installers';
import type {RestoredTree} from './restore';
import {keepSeal} from './tree/seal';

/** Yarn's link step fetches each package to hand it to the linker. After a restore, the linker only looks at the workspaces. */
function makeIdleFetcher(project: Project): Fetcher {
  const fetcher = project.configuration.makeFetcher();

  return {
    supports: () => true,
    getLocalPath: (locator, options) => fetcher.getLocalPath(locator, options),
    fetch: async (locator, options) => project.tryWorkspaceByLocator(locator)
      ? await fetcher.fetch(locator, options)
      : {packageFs: NoFS.instance, prefixPath: PortablePath.dot},
  };
}

/** Yarn would announce the empty builds that mark packages as built. */
function hideEmptyBuilds(project: Project, {index, reruns}: RestoredTree, report: Report): Report {
  const reused = Object.keys(index.builds).filter(hash => !reruns.has(hash));
  const packages = reused.flatMap(hash => project.storedPackages.get(hash as LocatorHash) ?? []);
  const names = packages.map(pkg => `${structUtils.prettyLocator(project.configuration, pkg)} `);

  const isAboutReusedBuild = (text: string): boolean => names.some(prefix => text.startsWith(prefix));
  return filterReport(report, `reportInfo`, (name, text) => name !== MessageName.MUST_BUILD || !isAboutReusedBuild(text));
}

/**
 * Runs Yarn's link step over a restored tree. It marks the reused builds as done, and runs the others and the
 * workspaces' scripts.
 */
export async function linkRestored(project: Project, tree: RestoredTree, link: InstallStep, options: InstallOptions): Promise<void> {
  const report = hideEmptyBuilds(project, tree, options.report);

  const fetcher = tree.state === null ? options.fetcher : makeIdleFetcher(project);
  await withWrappedInstaller(project, adoptTree(project, tree), () => link({...options, report, fetcher}));

  if (tree.state !== null)
    project.skippedBuilds = tree.state.skippedBuilds as Set<LocatorHash>;

  keepSeal(project, tree.seal);
}
