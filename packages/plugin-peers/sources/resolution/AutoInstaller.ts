import {type Ident, type IdentHash, type LocatorHash, miscUtils, structUtils} from '@yarnpkg/core';

import {formatPackage} from '../policy/problems';

import {chooseVersion, type Loan, type VersionSearch} from './chooseVersion';
import {getDeclared, getOriginalHash, type PeerRequest, type PeerRequirement, type PeerTree} from './PeerTree';

interface Demand {
  ident: Ident;
  /** Each range, with the first package that has asked for it. */
  ranges: Map<string, string>;
}

/** For each peer, the copy to install; null if there is none for everyone. */
export type Choices = Map<IdentHash, Loan | null>;

/** Decides which missing peers to give to whom. */
export class AutoInstaller {
  readonly choices: Choices = new Map();

  /** By the package that gets them, which is a workspace unless the peer can't be relayed to one. */
  loans = new Map<LocatorHash, Map<IdentHash, Loan>>();

  /** It never forgets a range, so that versions whose own peers rule each other out can't take turns for ever. */
  private readonly demands = new Map<IdentHash, Demand>();

  private readonly earlierPlans = new Set<string>();

  private isCycling = false;
  private isOffline = false;

  /** @param settled Choices that have been made for the whole project, when only a part of it is installed. */
  constructor(private readonly isWanted: (request: PeerRequest) => boolean, private readonly settled?: Choices) {}

  /** Plans again from the tree that the previous plan gave, and returns whether the plan has changed. */
  async update(tree: PeerTree, search: VersionSearch): Promise<boolean> {
    this.isOffline = search.resolveOptions === null;

    const open = tree.requirements.filter(requirement => this.isOpen(requirement));
    const narrowed = new Set(open.flatMap(requirement => this.addDemands(tree, requirement)));

    await miscUtils.allSettledSafe([...narrowed].map(async ({ident, ranges}) => {
      const settled = this.settled?.get(ident.identHash);
      this.choices.set(ident.identHash, settled === undefined ? await chooseVersion(tree, search, ident, [...ranges.keys()]) : settled);
    }));

    const previous = this.describePlan();

    // A loan can take away its own reason. If the plan comes back to an earlier one, it only grows from then on.
    const borrowers = [...open.map(({provider, ident}) => [getOriginalHash(provider), ident.identHash] as const), ...this.isCycling ? this.listBorrowers() : []];
    this.loans = new Map();

    for (const [borrower, identHash] of borrowers) {
      const loan = this.choices.get(identHash);
      if (loan)
        miscUtils.getMapWithDefault(this.loans, borrower).set(identHash, loan);
    }

    const plan = this.describePlan();
    this.isCycling ||= plan !== previous && narrowed.size === 0 && this.earlierPlans.has(plan);
    this.earlierPlans.add(previous);

    return plan !== previous;
  }

  /** Why a peer that should have been installed isn't; null if it is, or if the rules let it be missing. */
  explainRefusal({ident, found, requests}: PeerRequirement): string | null {
    const isIgnored = (request: PeerRequest): boolean => request.meta.optional === true && !getDeclared(request).optional;

    if (found !== null || this.choices.get(ident.identHash) !== null || !requests.some(request => this.isWanted(request) && !isIgnored(request)))
      return null;

    const {ranges} = this.demands.get(ident.identHash)!;
    const wishes = [...ranges].filter(([range]) => range !== `*` || ranges.size === 1).map(([range, requester]) => `${range} (for ${requester})`);

    return `${structUtils.stringifyIdent(ident)} isn't installed automatically, as no version ${this.isOffline ? `in yarn.lock ` : ``}satisfies ${wishes.join(` and `)}.`;
  }

  private isOpen({provider, ident, found, requests}: PeerRequirement): boolean {
    return (found === null || this.loans.get(getOriginalHash(provider))?.has(ident.identHash) === true) && requests.some(this.isWanted);
  }

  /** Gives the peer's demand if the requirement adds a range to it. */
  private addDemands({project}: PeerTree, {ident, requests}: PeerRequirement): Array<Demand> {
    const demand = miscUtils.getFactoryWithDefault(this.demands, ident.identHash, () => ({ident, ranges: new Map()}));
    const known = demand.ranges.size;

    for (const request of requests)
      miscUtils.getFactoryWithDefault(demand.ranges, getDeclared(request).range, () => formatPackage(project, request.requester));

    return demand.ranges.size > known ? [demand] : [];
  }

  private listBorrowers(): Array<readonly [LocatorHash, IdentHash]> {
    return [...this.loans].flatMap(([borrower, loans]) => [...loans.keys()].map(identHash => [borrower, identHash] as const));
  }

  private describePlan(): string {
    return [...this.loans].flatMap(([borrower, loans]) => [...loans.values()].map(({lender, descriptor}) => `${borrower} ${lender.cwd} ${descriptor.descriptorHash}`)).sort().join();
  }
}
