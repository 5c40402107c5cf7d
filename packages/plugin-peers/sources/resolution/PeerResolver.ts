import type {ResolutionOptions} from '@yarn-skein/core/seams/resolution';
import {
  Cache, type Descriptor, type DescriptorHash, type Locator, type LocatorHash, type Manifest, type MinimalResolveOptions, miscUtils,
  type Package, type Project, type ResolveOptions, type Resolver, type Workspace,
} from '@yarnpkg/core';

import {addPeerMeta} from '../manifest/dialect';
import {isImplicit} from '../manifest/implicit';
import {readFlags} from '../manifest/spellings';
import {getMergedLists} from '../sharing/inherit';
import {Merger} from '../sharing/Merger';
import {PublishedSources} from '../sharing/PublishedSources';

import {Archives} from './Archives';

/** Yarn's resolver, with what this plugin adds to lockfile entries. It answers each question once, however many passes ask. */
export class PeerResolver implements Resolver {
  readonly archives: Archives;

  /** Yarn's own, which downloads no archive in order to resolve a registry's package. */
  readonly base: Resolver;

  private readonly sources: PublishedSources;

  private readonly inherited = new Map<Workspace, Manifest | null>();
  private readonly candidates = new Map<DescriptorHash, Promise<Array<Locator>>>();
  private readonly packages = new Map<LocatorHash, Promise<Package>>();

  constructor(private readonly project: Project, options: ResolutionOptions) {
    const {configuration} = project;

    // An immutable cache gives what it has, and neither downloads nor writes.
    const cache = options.lockfileOnly ? new Cache(configuration.get(`cacheFolder`), {configuration, immutable: true}) : options.cache;

    this.base = options.resolver ?? configuration.makeResolver();
    this.archives = new Archives(project, cache);
    this.sources = new PublishedSources(project, this, options.lockfileOnly ? null : this.archives);
  }

  /** Whether some virtual dependency is a published package. */
  get hasPins(): boolean {
    return this.sources.pins.size > 0;
  }

  /** What a workspace gains from its virtual dependencies, once they have been merged. */
  getInherited(workspace: Workspace): Manifest | null {
    return this.inherited.get(workspace) ?? null;
  }

  /** @param isLenient Skips a workspace whose field is broken. */
  async mergeVirtualDependencies({isLenient}: {isLenient: boolean}): Promise<void> {
    const merger = new Merger(this.project, this.sources);

    for (const workspace of this.project.workspaces.filter(({manifest}) => manifest.raw.virtualDependencies !== undefined))
      this.inherited.set(workspace, await merger.getInherited(workspace).catch(error => isLenient ? null : Promise.reject(error)));
  }

  supportsDescriptor(descriptor: Descriptor, options: MinimalResolveOptions): boolean {
    return this.base.supportsDescriptor(descriptor, options);
  }

  supportsLocator(locator: Locator, options: MinimalResolveOptions): boolean {
    return this.base.supportsLocator(locator, options);
  }

  shouldPersistResolution(locator: Locator, options: MinimalResolveOptions): boolean {
    return this.base.shouldPersistResolution(locator, options);
  }

  bindDescriptor(descriptor: Descriptor, fromLocator: Locator, options: MinimalResolveOptions): Descriptor {
    return this.base.bindDescriptor(descriptor, fromLocator, options);
  }

  getSatisfying(...args: Parameters<Resolver[`getSatisfying`]>): ReturnType<Resolver[`getSatisfying`]> {
    return this.base.getSatisfying(...args);
  }

  /**
   * A published virtual dependency must be in the lockfile, but not installed. Yarn does just that
   * with a package that another needs in order to be resolved, so they are given as such for the root.
   */
  getResolutionDependencies(descriptor: Descriptor, options: MinimalResolveOptions): Record<string, Descriptor> {
    return this.hasPins && descriptor.descriptorHash === this.project.topLevelWorkspace.anchoredDescriptor.descriptorHash
      ? Object.fromEntries(this.sources.pins)
      : this.base.getResolutionDependencies(descriptor, options);
  }

  getCandidates(descriptor: Descriptor, dependencies: Record<string, Package>, options: ResolveOptions): Promise<Array<Locator>> {
    return miscUtils.getFactoryWithDefault(this.candidates, descriptor.descriptorHash, () => {
      return this.base.getCandidates(descriptor, dependencies, options);
    });
  }

  resolve(locator: Locator, options: ResolveOptions): Promise<Package> {
    return miscUtils.getFactoryWithDefault(this.packages, locator.locatorHash, async () => {
      const pkg = await this.base.resolve(locator, options);
      const workspace = this.project.tryWorkspaceByLocator(locator);

      return workspace === null ? await this.addListedFlags(pkg) : this.addInherited(pkg, workspace);
    });
  }

  private addInherited(pkg: Package, workspace: Workspace): Package {
    const {manifest} = workspace;
    const inherited = this.getInherited(workspace);

    return inherited !== null || [...manifest.dependencies.values(), ...manifest.devDependencies.values()].some(isImplicit)
      ? {...pkg, ...getMergedLists(this.project.configuration, manifest, inherited)}
      : pkg;
  }

  /**
   * `optionalPeerDependencies` and `strictPeers` are only in the archive. It's needed by the fetch step anyway,
   * unless it's for some platforms only; and if it can't be had, that step will say so.
   */
  private async addListedFlags(pkg: Package): Promise<Package> {
    if (pkg.peerDependencies.size > 0 && pkg.reference.startsWith(`npm:`) && !pkg.conditions)
      addPeerMeta(pkg, await this.archives.readManifest(pkg).then(({raw}) => readFlags(raw), () => []));

    return pkg;
  }
}
