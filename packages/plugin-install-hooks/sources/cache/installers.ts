import {fromRoot, getLayout} from '@yarn-skein/core/install/recipe';
import type {InstallerWrapper} from '@yarn-skein/core/seams/installSteps';
import type {BuildRequest, Installer, LocatorHash, Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

import type {Builds} from './archive/format';
import type {RestoredTree} from './restore';

/** Yarn runs this, succeeds, and records the package as built at its new place. */
const EMPTY_BUILD: BuildRequest = {skipped: false, directives: []};

/** Gives a linker's requests for builds to a function, which may answer with another. */
function interceptBuilds(installer: Installer, intercept: (locatorHash: LocatorHash, locations: Array<PortablePath>) => BuildRequest | null): Installer {
  const [installPackage, finalizeInstall] = [installer.installPackage.bind(installer), installer.finalizeInstall.bind(installer)];

  return Object.assign(installer, {
    installPackage: async (pkg, ...rest) => {
      const status = await installPackage(pkg, ...rest);
      return status.buildRequest?.skipped === false && status.packageLocation ? {...status, buildRequest: intercept(pkg.locatorHash, [status.packageLocation]) ?? status.buildRequest} : status;
    },
    finalizeInstall: async () => {
      const result = await finalizeInstall();

      for (const record of result?.records ?? [])
        if (!record.buildRequest.skipped)
          record.buildRequest = intercept(record.locator.locatorHash, record.buildLocations) ?? record.buildRequest;

      return result;
    },
  } satisfies Partial<Installer>);
}

export function recordBuilds(project: Project, builds: Builds): InstallerWrapper {
  return installer => interceptBuilds(installer, (locatorHash, locations) => {
    builds[locatorHash] = locations.map(location => fromRoot(project, location));
    return null;
  });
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

/** Stands in for a linker whose work has been restored. It asks for builds where the real one does, since their order enters Yarn's hashes. */
function makeIdleInstaller(project: Project, {index}: RestoredTree, customData: unknown): Installer {
  const isPnpm = getLayout(project).linker === `pnpm`;
  const builds = new Map(Object.entries(index.builds).map(([hash, folders]) => [hash as LocatorHash, folders.map(folder => ppath.resolve(project.cwd, folder as PortablePath))]));

  return {
    attachCustomData: () => {},
    attachInternalDependencies: async () => {},
    attachExternalDependents: async () => {},

    installPackage: async ({locatorHash}) => {
      return isPnpm && builds.has(locatorHash) ? {packageLocation: builds.get(locatorHash)![0], buildRequest: EMPTY_BUILD} : {packageLocation: null, buildRequest: null};
    },

    finalizeInstall: async () => ({
      customData: isPnpm ? relocate(customData, path => ppath.resolve(project.cwd, ppath.relative(npath.toPortablePath(index.root), path))) : customData,
      records: [...isPnpm ? [] : builds].flatMap(([locatorHash, buildLocations]) => {
        const locator = project.storedPackages.get(locatorHash);
        return locator ? [{locator, buildLocations, buildRequest: EMPTY_BUILD}] : [];
      }),
    }),
  };
}

export function adoptTree(project: Project, tree: RestoredTree): InstallerWrapper {
  return (installer, linker) => tree.state === null
    ? interceptBuilds(installer, locatorHash => locatorHash in tree.index.builds ? EMPTY_BUILD : null)
    : makeIdleInstaller(project, tree, tree.state.linkersCustomData.get(linker.getCustomDataKey()));
}
