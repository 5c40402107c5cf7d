import {type IdentHash, type LocatorHash, miscUtils, type Project, structUtils} from '@yarnpkg/core';

import {addAsks, type Demand, describeAsks, findSupply, makeDemand} from './demands';
import type {Loan, VersionSearch} from './Offers';
import {getDeclared, getOriginalHash, type PeerRequest, type PeerRequirement, type PeerTree} from './PeerTree';
import type {Choices, VersionChooser} from './VersionChooser';

/** Decides which missing peers to give to whom. */
export class AutoInstaller {
  readonly choices: Choices = new Map();

  /** The peers to install, by the package that gets them. That is a workspace, unless the peer can't be relayed to one. */
  loans = new Map<LocatorHash, Map<IdentHash, Loan>>();

  /**
   * Every range that any pass has asked for. Two versions may each have peers that rule the other out,
   * and if ranges were forgotten between passes, those versions would be chosen in turn for ever.
   */
  private readonly demands = new Map<IdentHash, Map<LocatorHash, Demand>>();

  private readonly earlierPlans = new Set<string>();

  private isCycling = false;
  private isOffline = false;

  /** @param settled Choices that have been made for the whole project, when only a part of it is installed. */
  constructor(
    private readonly project: Project,
    private readonly isWanted: (request: PeerRequest) => boolean,
    private readonly settled?: Choices,
  ) {}

  /** Plans again from the tree that the previous plan gave, and returns whether the plan has changed. */
  async update(tree: PeerTree, search: VersionSearch): Promise<boolean> {
    this.isOffline = search.resolveOptions === null;

    const open = tree.requirements.filter(requirement => this.isOpen(requirement));
    const narrowed = new Set(open.filter(requirement => this.addDemand(requirement)).map(({ident}) => ident.identHash));

    if (narrowed.size > 0)
      await this.chooseAgain(tree, search, [...narrowed]);

    const previous = this.describePlan();

    // Installing a peer can change the tree so that the peer isn't needed, and dropping it then brings the need back.
    // Once a plan has come round again, nothing more is dropped, so that the passes end.
    const borrowers = open.map(({provider, ident}) => [getOriginalHash(provider), ident.identHash] as const);
    if (this.isCycling)
      borrowers.push(...this.listBorrowers());

    this.loans = new Map();

    for (const [borrower, identHash] of borrowers) {
      const loan = this.choices.get(identHash)?.get(borrower);
      if (loan)
        miscUtils.getMapWithDefault(this.loans, borrower).set(identHash, loan);
    }

    const plan = this.describePlan();
    this.isCycling ||= plan !== previous && narrowed.size === 0 && this.earlierPlans.has(plan);
    this.earlierPlans.add(previous);

    return plan !== previous;
  }

  /** Why a peer that should have been installed isn't; null if it is, or if the rules let it be missing. */
  explainRefusal({provider, ident, found, requests}: PeerRequirement): string | null {
    const isIgnored = (request: PeerRequest): boolean => request.meta.optional === true && !getDeclared(request).optional;

    if (found !== null || !requests.some(request => this.isWanted(request) && !isIgnored(request)))
      return null;

    const borrower = getOriginalHash(provider);
    if (this.choices.get(ident.identHash)?.get(borrower) !== null)
      return null;

    const asks = [...this.demands.get(ident.identHash)!.get(borrower)!.asks.values()];
    const narrow = asks.filter(({written}) => written !== `*`);
    const supply = findSupply(this.project, ident, asks);

    const reason = supply.kind === `none`
      ? supply.reason
      : `no version ${this.isOffline ? `in yarn.lock ` : ``}satisfies ${describeAsks(narrow.length > 0 ? narrow : asks)}`;

    return `${structUtils.stringifyIdent(ident)} isn't installed automatically, as ${reason}.`;
  }

  private isOpen({provider, ident, found, requests}: PeerRequirement): boolean {
    const isLent = (): boolean => this.loans.get(getOriginalHash(provider))?.has(ident.identHash) === true;
    return requests.some(this.isWanted) && (found === null || isLent());
  }

  /** Returns whether the requirement adds a range to what is asked of its provider. */
  private addDemand(requirement: PeerRequirement): boolean {
    const byBorrower = miscUtils.getMapWithDefault(this.demands, requirement.ident.identHash);
    const demand = miscUtils.getFactoryWithDefault(byBorrower, getOriginalHash(requirement.provider), () => makeDemand(requirement));

    return addAsks(this.project, demand, requirement);
  }

  private async chooseAgain(tree: PeerTree, search: VersionSearch, peers: Array<IdentHash>): Promise<void> {
    const chooser = new (await import(`./VersionChooser`)).VersionChooser(tree, search, this.choices);
    const demandsByPeer = peers.map(peer => [...this.demands.get(peer)!.values()]);

    await chooser.choose(demandsByPeer.map(demands => demands.filter(demand => !this.keepSettled(demand, chooser))));
  }

  /** Takes over what the whole project has chosen, and returns whether there was such a choice. */
  private keepSettled(demand: Demand, chooser: VersionChooser): boolean {
    const {ident: {identHash}, borrower} = demand;

    const settled = this.settled?.get(identHash);
    if (settled === undefined)
      return false;

    // A workspace that has the peer as a devDependency only lacks it in production, and then takes another's.
    const own = settled.get(borrower);
    const choice = own === null ? null : [own, ...settled.values()].find(offer => offer && chooser.suits(demand, offer));

    if (choice !== undefined)
      miscUtils.getMapWithDefault(this.choices, identHash).set(borrower, choice);

    return choice !== undefined;
  }

  private listBorrowers(): Array<readonly [LocatorHash, IdentHash]> {
    return [...this.loans].flatMap(([borrower, loans]) => [...loans.keys()].map(identHash => [borrower, identHash] as const));
  }

  private describePlan(): string {
    const lines = [...this.loans].flatMap(([borrower, loans]) => {
      return [...loans.values()].map(({lender, descriptor}) => `${borrower} ${lender.cwd} ${descriptor.descriptorHash}`);
    });

    return lines.sort().join();
  }
}
