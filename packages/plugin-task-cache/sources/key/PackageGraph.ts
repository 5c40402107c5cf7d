import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {type Package, type Project, structUtils, type Workspace} from '@yarnpkg/core';

import {digestText} from '../files/Digests';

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
    return digestText([this.describe(anchoredPackage), ...this.getThirdParties(anchoredPackage).map(this.digestClosure).sort()].join(`\n`));
  });

  listPackages(workspaces: Iterable<Workspace>): Set<Package> {
    return reachableFrom([...workspaces].map(({anchoredPackage}) => anchoredPackage), this.getThirdParties);
  }

  /** A slug names a package's archive, and its folder if it's unplugged. */
  findBySlug(slug: string): Package | undefined {
    return this.getInstalled().bySlug.get(slug);
  }

  /** Stands for every version of a package in the project, and for the one that the root has. Null if there is none. */
  digestName(name: string): string | null {
    const packages = this.getInstalled().byName.get(name);
    if (packages === undefined)
      return null;

    const roots = this.getDependencies(this.project.topLevelWorkspace.anchoredPackage).filter(pkg => packages.includes(pkg));
    return digestText([...new Set(packages.map(this.identify))].sort().concat(roots.map(this.identify)).join(`\n`));
  }

  private readonly findWorkspace = memoize((pkg: Package): Workspace | null => this.project.tryWorkspaceByLocator(pkg));

  private readonly getDependencies = memoize((pkg: Package): Array<Package> => {
    const {storedPackages, storedResolutions} = this.project;
    return [...pkg.dependencies.values()].flatMap(({descriptorHash}) => storedPackages.get(storedResolutions.get(descriptorHash)!) ?? []);
  });

  private readonly getThirdParties = memoize((pkg: Package): Array<Package> => {
    return this.getDependencies(pkg).filter(dependency => this.findWorkspace(dependency) === null);
  });

  /** Which workspace lends its name to a virtual package depends on the rest of the project, so that name is dropped. */
  private readonly identify = memoize((pkg: Package): string => {
    const locator = structUtils.ensureDevirtualizedLocator(pkg);
    return `${structUtils.stringifyLocator(locator)} ${this.project.storedChecksums.get(locator.locatorHash) ?? ``}`;
  });

  private readonly describe = memoize((pkg: Package): string => {
    return digestText([this.identify(pkg), ...this.getDependencies(pkg).map(this.identify).sort()].join(`\n`));
  });

  private readonly digestClosure = memoize((pkg: Package): string => {
    return digestText([...new Set([...reachableFrom([pkg], this.getThirdParties)].map(this.describe))].sort().join(``));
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
