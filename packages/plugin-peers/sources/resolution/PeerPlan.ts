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

export interface PeerPlanOptions {
  rules: Rules | null;
  /** For which required peers to look beyond the parent: none, those that a setting or a field asks for, or all. */
  relays: `none` | `asked` | `all`;
  isProduction: boolean;
  /** Null unless workspaces share them. */
  rootDependencies: Dependencies | null;
  choices?: Choices;
  lockedRanges: LockedRanges;
}

/** Has Yarn prepare a dependency as if the lender had it, so that it leads to the very same copy as the lender's. */
async function prepareLoan(borrower: Package, {lender, descriptor}: Loan, prepareAsUsual: Prepare): Promise<Descriptor> {
  // No entry of `packageExtensions` applies to a package without a version.
  const standIn = {...borrower, ...lender.anchoredLocator, version: null, dependencies: new Map([[descriptor.identHash, descriptor]])};
  const {dependencies} = await prepareAsUsual(standIn);

  return dependencies.get(descriptor.identHash)!;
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

  constructor(private readonly project: Project, private readonly options: PeerPlanOptions) {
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

    // What comes from the root is made a peer too. Yarn then prefers a dependent's own copy, and only falls back on the root's.
    for (const {descriptor} of shared)
      addOptionalPeer(pkg, structUtils.makeDescriptor(descriptor, `*`));

    for (const loan of [...shared, ...this.listAutomatic(pkg)])
      pkg.dependencies.set(loan.descriptor.identHash, await prepareLoan(original, loan, prepareAsUsual));

    for (const [name, meta] of pkg.peerDependenciesMeta as Map<string, PeerMeta>) {
      this.hasDemandingPeers ||= meta.strict === true || meta.autoInstall === true;

      if (this.isLeftOut(meta))
        pkg.peerDependenciesMeta.set(name, {...meta, optional: true});
    }

    this.hideRanges(pkg);
    this.options.rules?.relax(pkg);

    return pkg;
  }

  /** Returns whether the plan has changed. Installing a peer is the last resort, as each earlier step may find it in the project. */
  async revise(tree: PeerTree, search: VersionSearch): Promise<boolean> {
    return await this.options.lockedRanges.recover(tree)
      || this.addedPeers.expandGlobs(tree)
      || this.rootSharing?.addPeersOfShared(tree)
      || this.relay(tree)
      || await this.autoInstaller.update(tree, search);
  }

  /** Whether a setting or a field asks to look for the peer in all the ancestors. */
  asksForRelay(request: PeerRequest): boolean {
    const isStrict = request.meta.strict === true || this.project.configuration.get(`strictPeerDependencies`);
    return this.isAutomatic(request) || (isStrict && !getDeclared(request).optional);
  }

  private isAutomatic(request: PeerRequest): boolean {
    if (this.isLeftOut(request.meta))
      return false;

    return request.meta.autoInstall === true || (this.project.configuration.get(`autoInstallPeers`) && !getDeclared(request).optional);
  }

  private listAutomatic({locatorHash}: Package): Array<Loan> {
    const loans = this.autoInstaller.loans.get(locatorHash);
    return loans ? miscUtils.sortMap(loans.values(), ({descriptor}) => structUtils.stringifyIdent(descriptor)) : [];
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
    if (relays === `none`)
      return false;

    const isRelayed = (request: PeerRequest): boolean => this.asksForRelay(request) || (relays === `all` && !getDeclared(request).optional);
    const stranded = tree.requirements.filter(({found, requests}) => found === null && requests.some(isRelayed));

    const relayed = stranded.filter(requirement => this.addedPeers.relay(tree, requirement));
    this.relayed.push(...relayed);

    return relayed.length > 0;
  }

  private getSharedFromRoot({peerDependencies}: Package, pkg: Package): Array<Loan> {
    const lender = this.project.topLevelWorkspace;
    if (this.rootSharing === null || peerDependencies.size === 0 || pkg.locatorHash === lender.anchoredLocator.locatorHash)
      return [];

    const isNeeded = (peer: Descriptor): boolean => !this.isLeftOut(pkg.peerDependenciesMeta.get(structUtils.stringifyIdent(peer)));
    const lists = {dependencies: pkg.dependencies, peerDependencies: new Map([...peerDependencies].filter(([, peer]) => isNeeded(peer)))};

    return this.rootSharing.getShared(pkg, lists).map(descriptor => ({lender, descriptor}));
  }

  /** If a dependency has a prefix that only peers may have, Yarn just says that no resolver supports it. This names the mistake. */
  private explainFailure(pkg: Package, error: unknown): never {
    const file = `the package.json of ${formatPackage(this.project, pkg)}`;

    for (const descriptor of pkg.dependencies.values())
      rejectPeerPrefix(file, `dependencies`, structUtils.stringifyIdent(descriptor), descriptor.range);

    throw error;
  }
}
