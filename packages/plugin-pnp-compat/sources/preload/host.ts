// The functions of the preload run in the user's processes, from the text that `toString` gives of them.
// So each of them may use nothing but its arguments and Node's globals: no import, and no neighbour.
import type {PnpApi} from '@yarnpkg/pnp';
import type Fs from 'fs';
import type Module from 'module';
import type Path from 'path';

export interface FixHost {
  load: NodeJS.Require;
  fs: typeof Fs;
  path: typeof Path;
  pnpFile: string;
  virtualFolder: string;
  /** Plug'n'Play replaces its API when an install changes .pnp.cjs. */
  getApi(): PnpApi;
  /** Gives the real path for a virtual one, and any other as it is. A file URL stays one. */
  toReal(location: string): string;
  /** The virtual paths of workspaces and portals. */
  listVirtualFolders(): Array<string>;
}

export type PreloadFix = (host: FixHost) => void;

/** Null in a process that has inherited the preload without the project's Plug'n'Play. */
export function makeHost(load: NodeJS.Require, folder: string, relativePaths: {root: string, virtualFolder: string}): FixHost | null {
  const path: typeof Path = load(`path`);
  const {findPnpApi}: typeof Module & {findPnpApi?: (path: string) => PnpApi | null} = load(`module`);

  const pnpFile = path.join(folder, relativePaths.root, `.pnp.cjs`);

  const api = findPnpApi?.(pnpFile);
  if (!api)
    return null;

  const getApi = (): PnpApi => findPnpApi!(pnpFile) ?? api;

  const toReal = (location: string): string => {
    if (!location.includes(`__virtual__`))
      return location;

    if (!location.startsWith(`file:`))
      return api.resolveVirtual!(path.resolve(location)) ?? location;

    const {fileURLToPath, pathToFileURL} = load(`url`);
    return pathToFileURL(toReal(fileURLToPath(location))).href;
  };

  const listVirtualFolders = (): Array<string> => {
    const current = getApi();
    const locators = current.getAllLocators!().filter(({reference}) => reference.startsWith(`virtual:`));
    const instances = locators.map(locator => current.getPackageInformation(locator)!);

    return instances.filter(({linkType}) => linkType === `SOFT`).map(({packageLocation}) => path.resolve(packageLocation));
  };

  const virtualFolder = path.join(folder, relativePaths.virtualFolder);

  return {load, fs: load(`fs`), path, pnpFile, virtualFolder, getApi, toReal, listVirtualFolders};
}
