import type {PnpApi} from '@yarnpkg/pnp';

import type {FixHost} from './host';

/** Gives the paths that the API is asked about the letter case of the package that they are in. */
export function ignorePathCase({load, fs, path, pnpFile, getApi}: FixHost): void {
  const isOtherFolder = (asked: string, known: string): boolean => {
    const [first, second] = [asked, known].map(folder => fs.existsSync(folder) ? fs.statSync(folder, {bigint: true}) : null);
    return first !== null && second !== null && (first.ino !== second.ino || first.dev !== second.dev);
  };

  const indexLocations = (api: PnpApi): Map<string, Set<string>> => {
    const locations = new Map<string, Set<string>>();

    for (const locator of api.getAllLocators!()) {
      const location = path.resolve(api.getPackageInformation(locator)!.packageLocation);
      locations.set(location.toLowerCase(), (locations.get(location.toLowerCase()) ?? new Set<string>()).add(location));
    }

    return locations;
  };

  const patch = (api: PnpApi): void => {
    let locations: Map<string, Set<string>> | undefined;

    // The path is corrected before the lookup, from its innermost package outwards. A lookup with the wrong case
    // often wouldn't fail: it would find the root workspace, which holds every other.
    const restoreCase = (asked: string): string => {
      if (!path.isAbsolute(asked))
        return asked;

      locations ??= indexLocations(api);
      const normalized = path.normalize(asked);

      for (let end = normalized.length; end > 0; end = normalized.lastIndexOf(path.sep, end - 1)) {
        const folder = normalized.slice(0, end);

        const spellings = locations.get(folder.toLowerCase());
        if (spellings?.has(folder))
          break;

        const matches = [...spellings ?? []].filter(known => !isOtherFolder(folder, known));
        if (matches.length === 1)
          return matches[0] + normalized.slice(end);
      }

      return asked;
    };

    // These call one another directly, so each needs a wrap of its own.
    const {findPackageLocator, resolveToUnqualified, resolveUnqualified, resolveRequest} = api;

    api.findPackageLocator = location => findPackageLocator(restoreCase(location));
    api.resolveUnqualified = (location, options) => resolveUnqualified(restoreCase(location), options);
    api.resolveToUnqualified = (request, issuer, options) => {
      return resolveToUnqualified(restoreCase(request), issuer && restoreCase(issuer), options);
    };
    api.resolveRequest = (request, issuer, options) => resolveRequest(restoreCase(request), issuer && restoreCase(issuer), options);
  };

  patch(getApi());

  // Plug'n'Play loads the file again after an install, and some tools load it by themselves.
  const {prototype} = load(`module`);
  const loadModule = prototype.load;

  prototype.load = function (this: {exports: PnpApi}, filename: string) {
    loadModule.call(this, filename);

    if (filename === pnpFile)
      patch(this.exports);
  };
}
