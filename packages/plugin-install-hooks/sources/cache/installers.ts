import {getLayout} from '@yarn-skein/core/install/recipe';
import type {InstallerWrapper} from '@yarn-skein/core/seams/installSteps';
import type {BuildDirective, BuildRequest, Installer, LocatorHash, Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

import type {RestoredTree} from './restore';

type BuildInterceptor = (
  locatorHash: LocatorHash,
  locations: Array<PortablePath>,
  directives: Array<BuildDirective>,
) => Array<BuildDirective>;

/** Gives a linker's requests for builds to a function, which answers with the directives that Yarn is to run. */
export function interceptBuilds(installer: Installer, intercept: BuildInterceptor): Installer {
  const [installPackage, finalizeInstall] = [installer.installPackage.bind(installer), installer.finalizeInstall.bind(installer)];

  const replace = (locatorHash: LocatorHash, locations: Array<PortablePath>, request: BuildRequest): BuildRequest => {
    return request.skipped ? request : {skipped: false, directives: intercept(locatorHash, locations, request.directives)};
  };

  return Object.assign(installer, {
    installPackage: async (pkg, ...rest) => {
      const status = await installPackage(pkg, ...rest);
      const {buildRequest, packageLocation} = status;

      if (!buildRequest || !packageLocation)
        return status;

      return {...status, buildRequest: replace(pkg.locatorHash, [packageLocation], buildRequest)};
    },
    finalizeInstall: async () => {
      const result = await finalizeInstall();

      for (const record of result?.records ?? [])
        record.buildRequest = replace(record.locator.locatorHash, record.buildLocations, record.buildRequest);

      return result;
    },
  } satisfies Partial<Installer>);
}

/** Moves the absolute paths in a linker's state from one root to another. */
function relocate(value: unknown, move: (path: PortablePath) => PortablePath): unknown {
  if (typeof value === `string`)
    return value.startsWith(`/`) ? move(value as PortablePath) : value;
  if (value instanceof Map)
    return new Map([...value].map(([key, entry]) => [relocate(key, move), relocate(entry, move)]));
  if (typeof value === `object` && value !== null)
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, relocate(entry, move)]));

  return value;
}

/** With no directives, Yarn runs nothing, succeeds, and records the package as built at its new place. */
function requestBuild({index, reruns}: RestoredTree, locatorHash: LocatorHash): BuildRequest {
  return {skipped: false, directives: reruns.has(locatorHash) ? index.records![locatorHash].directives : []};
}

/**
 * Stands in for a linker whose work has been restored. It asks for builds where the real one does, since their
 * order enters Yarn's hashes.
 */
function makeIdleInstaller(project: Project, tree: RestoredTree, customData: unknown): Installer {
  const {root, builds} = tree.index;
  const isPnpm = getLayout(project).linker === `pnpm`;

  const locate = (folder: PortablePath): PortablePath => ppath.resolve(project.cwd, folder);
  const moveHere = (path: PortablePath): PortablePath => locate(ppath.relative(npath.toPortablePath(root), path));

  return {
    attachCustomData: () => {},
    attachInternalDependencies: async () => {},
    attachExternalDependents: async () => {},

    installPackage: async ({locatorHash}) => isPnpm && locatorHash in builds
      ? {packageLocation: locate(builds[locatorHash][0]), buildRequest: requestBuild(tree, locatorHash)}
      : {packageLocation: null, buildRequest: null},

    finalizeInstall: async () => {
      if (isPnpm)
        return {customData: relocate(customData, moveHere)};

      const packages = Object.keys(builds).flatMap(hash => project.storedPackages.get(hash as LocatorHash) ?? []);

      const records = packages.map(locator => {
        return {locator, buildLocations: builds[locator.locatorHash].map(locate), buildRequest: requestBuild(tree, locator.locatorHash)};
      });

      return {customData, records};
    },
  };
}

export function adoptTree(project: Project, tree: RestoredTree): InstallerWrapper {
  const isReused = (locatorHash: LocatorHash): boolean => locatorHash in tree.index.builds && !tree.reruns.has(locatorHash);

  return (installer, linker) => tree.state === null
    ? interceptBuilds(installer, (locatorHash, _locations, directives) => isReused(locatorHash) ? [] : directives)
    : makeIdleInstaller(project, tree, tree.state.linkersCustomData.get(linker.getCustomDataKey()));
}
