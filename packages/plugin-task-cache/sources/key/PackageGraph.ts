import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {type Package, type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {digestText} from '../files/digests';

function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new Map<Key, Value>();

  return key => {
    if (!values.has(key))
      values.set(key, compute(key));

    return values.get(key)!;
  };
}

/** Yarn's resolved graph, in the parts that belong to each workspace. */
export class PackageGraph {
  private installed?: {bySlug: Map<string, Package>, byName: Map<string, Array<Package>>};

  constructor(private readonly project: Project) {}

  /** The workspaces that one depends on directly, as a peer too. */
  readonly getWorkspaceDependencies = memoize((workspace: Workspace): Array<Workspace> => {
    const {dependencies, peerDependencies} = workspace.anchoredPackage;

    const resolved = dependencies.size === 0 ? [] : this.getDependencies(workspace.anchoredPackage).map(this.findWorkspace);
    const peers = [...peerDependencies.values()].map(peer => this.project.tryWorkspaceByIdent(peer));

    return [...resolved, ...peers].filter(other => other !== null);
  });

  /** Stands for all the third-party packages that a workspace reaches without passing through another. */
  readonly digestWorkspace = memoize((workspace: Workspace): string => {
    const {anchoredPackage} = workspace;
    const closures = this.getThirdParties(anchoredPackage).map(this.digestClosure).sort();

    return digestText([this.describe(anchoredPackage), ...closures].join(`\n`));
  });

  /** The same for several workspaces. */
  digestWorkspaces(workspaces: Iterable<Workspace>): string {
    return digestText([...workspaces].map(this.digestWorkspace).sort().join(``));
  }

  listPackages(workspaces: Iterable<Workspace>): Set<Package> {
    return reachableFrom([...workspaces].map(({anchoredPackage}) => anchoredPackage), this.getThirdParties);
  }

  /** A slug names a package's archive, and its folder if it's unplugged. */
  findBySlug(slug: string): Package | undefined {
    return this.getInstalled().bySlug.get(slug);
  }

  hasName(name: string): boolean {
    return this.getInstalled().byName.has(name);
  }

  /** Stands for every version of a package in the project, and for the one that the root has. Null if there is none. */
  digestName(name: string): string | null {
    const packages = this.getInstalled().byName.get(name);
    if (packages === undefined)
      return null;

    const roots = this.getDependencies(this.project.topLevelWorkspace.anchoredPackage).filter(pkg => packages.includes(pkg));
    const versions = [...new Set(packages.map(this.identify))].sort();

    return digestText([...versions, ...roots.map(this.identify)].join(`\n`));
  }

  private readonly findWorkspace = memoize((pkg: Package): Workspace | null => this.project.tryWorkspaceByLocator(pkg));

  private readonly getDependencies = memoize((pkg: Package): Array<Package> => {
    const {storedPackages, storedResolutions} = this.project;
    const locatorHashes = [...pkg.dependencies.values()].map(({descriptorHash}) => storedResolutions.get(descriptorHash)!);

    return locatorHashes.flatMap(locatorHash => storedPackages.get(locatorHash) ?? []);
  });

  private readonly getThirdParties = memoize((pkg: Package): Array<Package> => {
    return this.getDependencies(pkg).filter(dependency => this.findWorkspace(dependency) === null);
  });

  /** The hash in a virtual package's name depends on the rest of the project, so it's dropped. */
  private readonly identify = memoize((pkg: Package): string => {
    const locator = structUtils.ensureDevirtualizedLocator(pkg);
    return `${structUtils.stringifyLocator(locator)} ${this.project.storedChecksums.get(locator.locatorHash) ?? ``}`;
  });

  private readonly describe = memoize((pkg: Package): string => {
    return digestText([this.identify(pkg), ...this.getDependencies(pkg).map(this.identify).sort()].join(`\n`));
  });

  private readonly digestClosure = memoize((pkg: Package): string => {
    const descriptions = [...reachableFrom([pkg], this.getThirdParties)].map(this.describe);
    return digestText([...new Set(descriptions)].sort().join(``));
  });

  private getInstalled(): NonNullable<PackageGraph[`installed`]> {
    if (this.installed === undefined) {
      this.installed = {bySlug: new Map(), byName: new Map()};

      for (const pkg of this.project.storedPackages.values()) {
        const name = structUtils.stringifyIdent(pkg);

        this.installed.bySlug.set(structUtils.slugifyLocator(pkg), pkg);
        if (!this.installed.byName.get(name)?.push(pkg))
          this.installed.byName.set(name, [pkg]);
      }
    }

    return this.installed;
  }
}
