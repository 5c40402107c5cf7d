import {SkeinError} from '@yarn-skein/core/errors';
import {miscUtils, type Package, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, VirtualFS} from '@yarnpkg/fslib';
import type {PhysicalPackageLocator, PnpApi} from '@yarnpkg/pnp';

/** One instance of a package. One with peer dependencies has an instance for each set of peers. */
export interface PnpInstance {
  name: string;
  reference: string;
  /** The name and reference that the instances of a package have in common. */
  release: string;
  /** A folder, or a folder in a zip. It is never a virtual path. */
  location: PortablePath;
  /** Where its files are loaded from: a virtual path if it has peers, and otherwise its location. */
  loadPath: PortablePath;
  isVirtual: boolean;
  /** Whether Yarn uses the folder where it is: a workspace, a portal or a link. */
  isSoft: boolean;
  /** Whether it's for another platform, and so has no files. */
  isDisabled: boolean;
  workspace: Workspace | null;
  /** By the name that they are imported under, with the peers that are provided. */
  dependencies: Map<string, PnpInstance>;
  peers: Set<string>;
  dependents: Array<PnpInstance>;
}

/** The installed packages, as .pnp.cjs has them. */
export class PnpGraph {
  readonly api: PnpApi;
  readonly packages: Array<PnpInstance> = [];
  /** The workspaces as they are to themselves, without their virtual instances. */
  readonly workspaces = new Map<Workspace, PnpInstance>();
  readonly root: PnpInstance;

  private readonly instancesByName = new Map<string, Map<string, PnpInstance>>();

  constructor(readonly project: Project) {
    this.api = miscUtils.dynamicRequire(ppath.join(project.cwd, Filename.pnpCjs), {cachingStrategy: miscUtils.CachingStrategy.NoCache});

    for (const workspace of project.workspaces) {
      const locator = {name: structUtils.stringifyIdent(workspace.anchoredLocator), reference: workspace.anchoredLocator.reference};
      if (this.api.getPackageInformation(locator) !== null)
        this.workspaces.set(workspace, this.add(locator));
    }

    this.root = this.add(this.api.findPackageLocator(npath.fromPortablePath(project.cwd)) ?? this.api.getDependencyTreeRoots()[0]);

    // The list grows as it is walked.
    for (const pkg of this.packages) {
      for (const [name, reference] of this.api.getPackageInformation(pkg)!.packageDependencies) {
        const dependency = reference === null ? null : this.add(this.api.getLocator(name, reference));

        if (dependency !== null && dependency !== pkg) {
          pkg.dependencies.set(name, dependency);
          dependency.dependents.push(pkg);
        }
      }
    }
  }

  getInstances(name: string): Array<PnpInstance> {
    return [...this.instancesByName.get(name)?.values() ?? []];
  }

  /** All the instances of a package's release. */
  getSiblings(pkg: PnpInstance): Array<PnpInstance> {
    return this.getInstances(pkg.name).filter(({release}) => release === pkg.release);
  }

  /** What the lockfile says of a package. */
  getDescription({release}: PnpInstance): Package {
    const description = this.project.storedPackages.get(structUtils.parseLocator(release).locatorHash);
    if (description === undefined)
      throw new SkeinError(`${Filename.pnpCjs} has ${release}, and the lockfile doesn't. Run "yarn install".`);

    return description;
  }

  /** The instance that a node_modules install is most likely to have at its top. */
  findHoisted(name: string): PnpInstance | undefined {
    return this.root.dependencies.get(name) ?? this.getInstances(name).sort((a, b) => b.dependents.length - a.dependents.length)[0];
  }

  private add({name, reference}: PhysicalPackageLocator): PnpInstance {
    return miscUtils.getFactoryWithDefault(miscUtils.getMapWithDefault(this.instancesByName, name), reference, () => {
      const {packageLocation, packagePeers, linkType} = this.api.getPackageInformation({name, reference})!;

      const locator = structUtils.makeLocator(structUtils.parseIdent(name), reference);
      const isVirtual = structUtils.isVirtualLocator(locator);
      const original = isVirtual ? structUtils.devirtualizeLocator(locator) : locator;

      const pkg = {
        name,
        reference,
        release: structUtils.stringifyLocator(original),
        location: ppath.resolve(VirtualFS.resolveVirtual(npath.toPortablePath(packageLocation))),
        loadPath: ppath.resolve(npath.toPortablePath(packageLocation)),
        isVirtual,
        isSoft: linkType === `SOFT`,
        isDisabled: [locator, original].some(({locatorHash}) => this.project.disabledLocators.has(locatorHash)),
        workspace: this.project.tryWorkspaceByLocator(locator),
        dependencies: new Map(),
        peers: packagePeers,
        dependents: [],
      };

      this.packages.push(pkg);
      return pkg;
    });
  }
}
