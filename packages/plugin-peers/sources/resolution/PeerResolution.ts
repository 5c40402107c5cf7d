import {type Prepare, type ResolutionOptions, ResolutionPasses} from '@yarn-skein/core/seams/resolution';
import {type Descriptor, MessageName, miscUtils, type Package, type Project, structUtils, ThrowReport, type Workspace} from '@yarnpkg/core';

import type {PeerMeta} from '../manifest/spellings';
import {rejectPeerPrefix} from '../manifest/validateManifest';
import {PeerError} from '../PeerError';
import {formatPackage} from '../policy/problems';
import type {Rules} from '../policy/Rules';
import {type Dependencies, selectFromRoot} from '../sharing/rootPeers';

import {AddedPeers, addOptionalPeer} from './AddedPeers';
import {AutoInstaller, type Choices} from './AutoInstaller';
import type {Loan, VersionSearch} from './chooseVersion';
import {PeerResolver} from './PeerResolver';
import {getDeclared, type PeerRequest, type PeerRequirement, PeerTree} from './PeerTree';

const MAX_PASSES = 100;

/** What `yarn workspaces focus` needs to know of the whole project, from before it has emptied the other manifests. */
export interface Focus {
  isProduction: boolean;
  rootDependencies: Dependencies;
  choices?: Choices;
}

export interface Policy {
  rules: Rules | null;
  focus?: Focus;
  /** Looks for every required peer in the ancestors, whatever the settings. */
  relaysAll?: boolean;
}

/**
 * Resolves a project until its peers are settled. A project that uses nothing of this plugin, or whose
 * peers are all met, takes a single pass.
 */
export class PeerResolution {
  readonly resolver: PeerResolver;
  readonly passes: ResolutionPasses;
  readonly autoInstaller: AutoInstaller;

  /** The requirements that only an ancestor of the provider could meet. */
  readonly relayed: Array<PeerRequirement> = [];

  private readonly addedPeers = new AddedPeers();

  private hasDemandingPeers = false;

  constructor(private readonly project: Project, private readonly options: ResolutionOptions, private readonly policy: Policy) {
    this.resolver = new PeerResolver(project, options);
    this.passes = new ResolutionPasses(project, {...options, resolver: this.resolver});
    this.autoInstaller = new AutoInstaller(request => this.isAutomatic(request), policy.focus?.choices);
  }

  /** Null if nothing calls for a look at the peers. */
  async settle(): Promise<PeerTree | null> {
    const {project, project: {configuration}} = this;
    const hasPolicy = this.policy.relaysAll || ([`strictPeerDependencies`, `autoInstallPeers`, `resolvePeersFromWorkspaceRoot`] as const).some(name => configuration.get(name));

    for (let count = 0; count < MAX_PASSES; count++) {
      await this.passes.run((original, prepareAsUsual) => this.prepare(original, prepareAsUsual));

      if (!hasPolicy && !this.hasDemandingPeers && !this.addedPeers.hasGlobs)
        return null;

      const tree = new PeerTree(project);
      if (!this.addedPeers.expandGlobs(tree) && !this.relay(tree) && !await this.autoInstaller.update(await this.getVersionSearch(tree)))
        return tree;
    }

    throw new PeerError(`Peer dependencies lead to further ones more than ${MAX_PASSES} times over. List some of them in package.json.`, MessageName.STACK_OVERFLOW_RESOLUTION);
  }

  async getVersionSearch(tree: PeerTree): Promise<VersionSearch> {
    const resolveOptions = this.options.lockfileOnly ? null : await this.resolver.archives.getResolveOptions(this.resolver);

    // `yarn up -R` drops resolutions, and leaves their packages.
    const {storedResolutions, originalPackages} = this.passes.initial;
    return {tree, locked: [...storedResolutions.values()].flatMap(locatorHash => originalPackages.get(locatorHash) ?? []), resolveOptions};
  }

  /** Whether an install looks for the peer in all the ancestors. */
  isRelayedByInstalls(request: PeerRequest): boolean {
    return this.isAutomatic(request) || (!getDeclared(request).optional && (request.meta.strict === true || this.project.configuration.get(`strictPeerDependencies`)));
  }

  private isAutomatic(request: PeerRequest): boolean {
    return !this.isLeftOut(request.meta) && (request.meta.autoInstall === true || (this.project.configuration.get(`autoInstallPeers`) && !getDeclared(request).optional));
  }

  private isLeftOut(meta: PeerMeta | undefined): boolean {
    return meta?.env === `dev` && this.policy.focus?.isProduction === true;
  }

  private relay(tree: PeerTree): boolean {
    const isRelayed = (request: PeerRequest): boolean => this.isRelayedByInstalls(request) || (this.policy.relaysAll === true && !getDeclared(request).optional);
    const stranded = tree.requirements.filter(({found, requests}) => found === null && requests.some(isRelayed));

    const relayed = stranded.filter(requirement => this.addedPeers.relay(tree, requirement));
    this.relayed.push(...relayed);

    return relayed.length > 0;
  }

  private async prepare(original: Package, prepareAsUsual: Prepare): Promise<Package> {
    const pkg = await prepareAsUsual(original).catch(error => this.explainFailure(original, error));
    const workspace = this.project.tryWorkspaceByLocator(pkg);

    this.addedPeers.apply(pkg, (workspace?.manifest ?? pkg).dependencies);

    if (workspace !== null)
      await this.addLoans(workspace, original, pkg, prepareAsUsual);

    for (const [name, meta] of pkg.peerDependenciesMeta as Map<string, PeerMeta>) {
      this.hasDemandingPeers ||= meta.strict === true || meta.autoInstall === true;

      if (this.isLeftOut(meta))
        pkg.peerDependenciesMeta.set(name, {...meta, optional: true});
    }

    this.policy.rules?.relax(pkg);
    return pkg;
  }

  /** Of a peer's prefix on a dependency, Yarn only says that no resolver supports it. */
  private explainFailure(pkg: Package, error: unknown): never {
    for (const descriptor of pkg.dependencies.values())
      rejectPeerPrefix(`the package.json of ${formatPackage(this.project, pkg)}`, `dependencies`, structUtils.stringifyIdent(descriptor), descriptor.range);

    throw error;
  }

  /** A workspace that also has a peer as a dependency only falls back on that, so a consumer's own copy wins. */
  private async addLoans(workspace: Workspace, original: Package, pkg: Package, prepareAsUsual: Prepare): Promise<void> {
    const shared = await this.getSharedFromRoot(workspace, original, pkg);
    const automatic = miscUtils.sortMap(this.autoInstaller.loans.get(pkg.locatorHash)?.values() ?? [], ({descriptor}) => structUtils.stringifyIdent(descriptor));

    for (const {descriptor} of shared)
      addOptionalPeer(pkg, structUtils.makeDescriptor(descriptor, `*`));

    for (const {lender, descriptor} of [...shared, ...automatic]) {
      // Prepared as the lender's, it leads to the very same copy. Having no version keeps `packageExtensions` out.
      const {dependencies} = await prepareAsUsual({...original, ...lender.anchoredLocator, version: null, dependencies: new Map([[descriptor.identHash, descriptor]])});
      pkg.dependencies.set(descriptor.identHash, dependencies.get(descriptor.identHash)!);
    }
  }

  private async getSharedFromRoot(workspace: Workspace, {peerDependencies}: Package, pkg: Package): Promise<Array<Loan>> {
    const {configuration, topLevelWorkspace: lender} = this.project;
    if (!configuration.get(`resolvePeersFromWorkspaceRoot`) || workspace === lender || peerDependencies.size === 0)
      return [];

    const isNeeded = (peer: Descriptor): boolean => !this.isLeftOut(pkg.peerDependenciesMeta.get(structUtils.stringifyIdent(peer)));
    const lists = {dependencies: pkg.dependencies, peerDependencies: new Map([...peerDependencies].filter(([, peer]) => isNeeded(peer)))};

    return selectFromRoot(await this.getRootDependencies(), pkg, lists).map(descriptor => ({lender, descriptor}));
  }

  private async getRootDependencies(): Promise<Dependencies> {
    const {project, resolver, project: {topLevelWorkspace: {anchoredLocator}}} = this;

    const locked = this.options.lockfileOnly ? project.originalPackages.get(anchoredLocator.locatorHash) : undefined;
    return this.policy.focus?.rootDependencies ?? (locked ?? await resolver.resolve(anchoredLocator, {project, resolver, report: new ThrowReport()})).dependencies;
  }
}
