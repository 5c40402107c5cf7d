import {listFolder} from '@yarn-skein/core/files/portable';
import {fromRoot} from '@yarn-skein/core/install/recipe';
import {type DirectDependencies, listPackages} from '@yarn-skein/install-state/internal/tree';
import {type Cache, LinkType, miscUtils, type Package, type Project, structUtils} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/** Gives the path from the root at which a workspace finds a dependency, or null if that wasn't installed. */
type Locate = (workspaceFolder: PortablePath, name: string, pkg: Package) => string | null;

/** The packages in the node_modules of a folder. A large monorepo asks about the same folders many times. */
export class Listings {
  private readonly byFolder = new Map<PortablePath, Set<string>>();

  get(folder: PortablePath): Set<string> {
    return miscUtils.getFactoryWithDefault(this.byFolder, folder, () => {
      return new Set(listPackages(npath.fromPortablePath(`${folder}/${Filename.nodeModules}`)));
    });
  }
}

function locateInNodeModules(project: Project, listings: Listings): Locate {
  const prefixes = new Map<PortablePath, string>();
  const getPrefix = (folder: PortablePath): string => {
    return miscUtils.getFactoryWithDefault(prefixes, folder, () => fromRoot(project, ppath.join(folder, Filename.nodeModules)));
  };

  const locate: Locate = (folder, name, pkg) => {
    if (listings.get(folder).has(name))
      return `${getPrefix(folder)}/${name}`;

    const parent = ppath.dirname(folder);
    return folder === project.cwd || parent === folder ? null : locate(parent, name, pkg);
  };

  return locate;
}

function locateForPnp(project: Project, cache: Cache): Locate {
  const unpluggedFolder: PortablePath = project.configuration.values.get(`pnpUnpluggedFolder`);
  const unplugged = new Set(listFolder(unpluggedFolder));

  const findLocation = (pkg: Package): string | null => {
    const slug = structUtils.slugifyLocator(pkg);
    if (unplugged.has(slug))
      return fromRoot(project, ppath.join(unpluggedFolder, slug, structUtils.getIdentVendorPath(pkg)));

    const real = structUtils.ensureDevirtualizedLocator(pkg);
    const archive = cache.getLocatorPath(real, project.storedChecksums.get(real.locatorHash) ?? null);

    return xfs.existsSync(archive) ? fromRoot(project, archive) : null;
  };

  const locations = new Map<Package, string | null>();

  return (_folder, _name, pkg) => {
    return pkg.linkType === LinkType.SOFT ? null : miscUtils.getFactoryWithDefault(locations, pkg, () => findLocation(pkg));
  };
}

/** Notes where the workspaces' dependencies are, so that the check can look for a few of them without reading the tree. */
export function locateDirectDependencies(project: Project, cache: Cache, listings: Listings): DirectDependencies {
  const isPnp = project.configuration.values.get(`nodeLinker`) === `pnp`;
  const locate = isPnp ? locateForPnp(project, cache) : locateInNodeModules(project, listings);

  const indexes = new Map<string, number>();
  const byWorkspace: DirectDependencies[`byWorkspace`] = {};

  for (const {anchoredPackage, cwd, relativeCwd} of project.workspaces) {
    for (const descriptor of anchoredPackage.dependencies.values()) {
      const pkg = project.storedPackages.get(project.storedResolutions.get(descriptor.descriptorHash)!)!;

      // A link may lead to a folder that has no manifest, or is yet to be made.
      const location = pkg.reference.startsWith(`link:`) ? null : locate(cwd, structUtils.stringifyIdent(descriptor), pkg);
      if (location !== null)
        (byWorkspace[relativeCwd] ??= []).push(miscUtils.getFactoryWithDefault(indexes, location, () => indexes.size));
    }
  }

  return {paths: [...indexes.keys()], byWorkspace};
}
