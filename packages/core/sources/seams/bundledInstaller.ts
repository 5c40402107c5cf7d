/**
 * Seam: `buildNodeModulesTree`, as a bundled copy of Yarn's node-modules installer calls it, and that installer's `localStore`.
 *
 * The installer goes from hoisting to writing with no hook in between, and the copy inside Yarn's own
 * binary is out of reach. The bundled copy comes from the newest Yarn and writes a package map. An older
 * Yarn lacks the setting and the enum for that, and would never update the file, so it gets none.
 */
import {getPluginConfiguration} from '@yarnpkg/cli';
import type {Configuration, Installer, Locator, LocatorHash, Package} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';

import {warnMissingSeam} from '../processWide';

const PACKAGE_MAP_SETTING = `nodePackageMapType`;
const PACKAGE_MAP_FILE = `.package-map.json`;

/** What the installer knows of a package. */
interface InstallerSlot {
  pkg: Package;
  customPackageData: {manifest: {scripts: Map<string, string>}, misc: {hasBindingGyp: boolean}};
}

/** Returns a function that undoes it. */
function override(object: object, key: string, value: unknown): () => void {
  const original = Object.getOwnPropertyDescriptor(object, key);
  Object.defineProperty(object, key, {value, configurable: true});

  return () => original ? Object.defineProperty(object, key, original) : Reflect.deleteProperty(object, key);
}

function disablePackageMap({values}: Configuration): Array<() => void> {
  const changeFilePromise = xfs.changeFilePromise.bind(xfs);
  values.set(PACKAGE_MAP_SETTING, null);

  return [
    () => values.delete(PACKAGE_MAP_SETTING),
    override(getPluginConfiguration().modules.get(`@yarnpkg/plugin-pnp`), `NodePackageMapType`, {}),
    override(xfs, `changeFilePromise`, async (...args: Parameters<typeof changeFilePromise>) => {
      if (ppath.basename(args[0]) !== PACKAGE_MAP_FILE)
        await changeFilePromise(...args);
    }),
  ];
}

/**
 * The installer only links the binaries of packages that it knows. This enters a symlink as a twin of the package
 * that it leads to, but without build scripts, since the package is built where it really is.
 */
export function registerLinkedPackage(installer: Installer, link: Locator, target: Locator): void {
  const {localStore} = installer as unknown as {localStore: Map<LocatorHash, InstallerSlot>};

  const slot = localStore.get(target.locatorHash)!;
  const {manifest, misc} = slot.customPackageData;

  const customPackageData = {manifest: {...manifest, scripts: new Map()}, misc: {...misc, hasBindingGyp: false}};
  localStore.set(link.locatorHash, {...slot, pkg: {...slot.pkg, ...link}, customPackageData});
}

/**
 * @param library The exports of the bundled `@yarnpkg/nm`, as `require` gives them.
 * @param build Stands in for the library's function while `finalize` runs.
 */
export async function withTreeBuilder<Build, T>(
  configuration: Configuration,
  library: {buildNodeModulesTree: Build},
  build: Build,
  finalize: () => Promise<T>,
): Promise<T> {
  const undos = configuration.settings.has(PACKAGE_MAP_SETTING) ? [] : disablePackageMap(configuration);

  if (Object.getOwnPropertyDescriptor(library, `buildNodeModulesTree`)?.configurable)
    undos.push(override(library, `buildNodeModulesTree`, build));
  else
    warnMissingSeam(`buildNodeModulesTree to replace`, `nohoist is off`);

  try {
    return await finalize();
  } finally {
    for (const undo of undos)
      undo();
  }
}
