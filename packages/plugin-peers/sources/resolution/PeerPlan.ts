import type {Prepare} from '@yarn-skein/core/seams/resolution';
import {type Descriptor, miscUtils, type Package, type Project, structUtils} from '@yarnpkg/core';

import type {PeerMeta} from '../manifest/spellings';
import {rejectPeerPrefix} from '../manifest/validateManifest';
import {formatPackage} from '../policy/formatPackage';
import type {Rules} from '../policy/Rules';
import type {LockedRanges} from '../ranges/LockedRanges';
import {getWrittenRange, isMarked, isVersionRange, markPeer} from '../ranges/writtenRange';
import type {Dependencies} from '../sharing/inherit';
import {RootSharing} from '../sharing/RootSharing';
import {usesPeerFeatures} from '../usesPeerFeatures';

import {AddedPeers, addOptionalPeer} from './AddedPeers';
import {AutoInstaller} from './AutoInstaller';
import type {Loan, VersionSearch} from './Offers';
import {getDeclared, type PeerRequest, type PeerRequirement, type PeerTree} from './PeerTree';
import type {Choices} from './VersionChooser';

export interface PlanOptions {
  rules: Rules | null;
  /** For which required peers to look beyond the parent: none, those that a setting or a field asks for, or all. */
  relays: `none` | `asked` | `all`;
  isProduction: boolean;
  /** Null unless workspaces share them. */
  rootDependencies: Dependencies | null;
  choices?: Choices;
  lockedRanges: LockedRanges;
}

/** The changes to make to packages on their way into the tree. Each tree that results may call for more. */
export class PeerPlan {
  readonly autoInstaller: AutoInstaller;

  /** The requirements that have been handed up to an ancestor of their provider. */
  readonly relayed: Array<PeerRequirement> = [];

  private readonly addedPeers = new AddedPeers();
  private readonly rootSharing: RootSharing | null;

  private hasDemandingPeers = false;
  private hasHiddenRanges = false;

  constructor(private readonly project: Project, private readonly options: PlanOptions) {
    this.autoInstaller = new AutoInstaller(project, request => this.isAutomatic(request), options.choices);
    this.rootSharing = options.rootDependencies && new RootSharing(options.rootDependencies);
  }

  /** Whether no setting, and no package that has been prepared, calls for a look at the tree. */
  get isIdle(): boolean {
    const {configuration} = this.project;

    return this.rootSharing === null && !this.hasDemandingPeers && !this.addedPeers.hasGlobs
      && !configuration.get(`strictPeerDependencies`) && !configuration.get(`autoInstallPeers`)
      && !(this.hasHiddenRanges && usesPeerFeatures(this.project));
  }

  async prepare(original: Package, prepareAsUsual: Prepare): Promise<Package> {
    const pkg = await prepareAsUsual(this.options.lockedRanges.correct(original)).catch(error => this.explainFailure(original, error));
    const workspace = this.project.tryWorkspaceByLocator(pkg);

    this.addedPeers.apply(pkg, (workspace?.manifest ?? pkg).dependencies);

    const shared = workspace === null ? [] : this.getSharedFromRoot(original, pkg);
    const automatic = miscUtils.sortMap(this.autoInstaller.loans.get(pkg.locatorHash)?.values() ?? [], ({descriptor}) => structUtils.stringifyIdent(descriptor));

    // Yarn only falls back on a dependency that is a peer as well, so a consumer's own copy wins.
    for (const {descriptor} of shared)
      addOptionalPeer(pkg, structUtils.makeDescriptor(descriptor, `*`));

    for (const {lender, descriptor} of [...shared, ...automatic]) {
      // Prepared as the lender's, it leads to the very same copy. Having no version keeps `packageExtensions` out.
      const {dependencies} = await prepareAsUsual({...original, ...lender.anchoredLocator, version: null, dependencies: new Map([[descriptor.identHash, descriptor]])});
      pkg.dependencies.set(descriptor.identHash, dependencies.get(descriptor.identHash)!);
    }

    for (const [name, meta] of pkg.peerDependenciesMeta as Map<string, PeerMeta>) {
      this.hasDemandingPeers ||= meta.strict === true || meta.autoInstall === true;

      if (this.isLeftOut(meta))
        pkg.peerDependenciesMeta.set(name, {...meta, optional: true});
    }

    this.hideRanges(pkg);
    this.options.rules?.relax(pkg);

    return pkg;
  }

  /** Returns whether the plan has changed. Nothing is installed automatically while the project may yet turn out to have it. */
  async revise(tree: PeerTree, search: VersionSearch): Promise<boolean> {
    return await this.options.lockedRanges.recover(tree)
      || this.addedPeers.expandGlobs(tree)
      || this.rootSharing?.addPeersOfShared(tree)
      || this.relay(tree)
      || await this.autoInstaller.update(tree, search);
  }

  /** Whether a setting or a field asks to look for the peer in all the ancestors. */
  asksForRelay(request: PeerRequest): boolean {
    return this.isAutomatic(request) || (!getDeclared(request).optional && (request.meta.strict === true || this.project.configuration.get(`strictPeerDependencies`)));
  }

  private isAutomatic(request: PeerRequest): boolean {
    return !this.isLeftOut(request.meta) && (request.meta.autoInstall === true || (this.project.configuration.get(`autoInstallPeers`) && !getDeclared(request).optional));
  }

  private isLeftOut(meta: PeerMeta | undefined): boolean {
    return meta?.env === `dev` && this.options.isProduction;
  }

  /** Yarn would compare a version with the text of an alias or a URL, and always warn. It gets `*`, and the check is made here. */
  private hideRanges({peerDependencies}: Package): void {
    for (const peer of peerDependencies.values()) {
      const written = getWrittenRange(peer);
      if (isVersionRange(written))
        continue;

      this.hasHiddenRanges = true;

      if (isMarked(peer) || usesPeerFeatures(this.project))
        peerDependencies.set(peer.identHash, markPeer(peer, {written, shown: `*`}));
    }
  }

  private relay(tree: PeerTree): boolean {
    const {relays} = this.options;

    const isRelayed = (request: PeerRequest): boolean => this.asksForRelay(request) || (relays === `all` && !getDeclared(request).optional);
    const stranded = relays === `none` ? [] : tree.requirements.filter(({found, requests}) => found === null && requests.some(isRelayed));

    const relayed = stranded.filter(requirement => this.addedPeers.relay(tree, requirement));
    this.relayed.push(...relayed);

    return relayed.length > 0;
  }

  private getSharedFromRoot({peerDependencies}: Package, pkg: Package): Array<Loan> {
    const lender = this.project.topLevelWorkspace;
    if (this.rootSharing === null || peerDependencies.size === 0)
      return [];

    const isNeeded = (peer: Descriptor): boolean => !this.isLeftOut(pkg.peerDependenciesMeta.get(structUtils.stringifyIdent(peer)));
    const lists = {dependencies: pkg.dependencies, peerDependencies: new Map([...peerDependencies].filter(([, peer]) => isNeeded(peer)))};

    return pkg.locatorHash === lender.anchoredLocator.locatorHash ? [] : this.rootSharing.getShared(pkg, lists).map(descriptor => ({lender, descriptor}));
  }

  /** Of a peer's prefix on a dependency, Yarn only says that no resolver supports it. */
  private explainFailure(pkg: Package, error: unknown): never {
    for (const descriptor of pkg.dependencies.values())
      rejectPeerPrefix(`the package.json of ${formatPackage(this.project, pkg)}`, `dependencies`, structUtils.stringifyIdent(descriptor), descriptor.range);

    throw error;
  }
}
