import {type IdentHash, type Ident, type LocatorHash, miscUtils, structUtils} from '@yarnpkg/core';

import {formatPackage} from '../policy/problems';

import {chooseVersion, type Loan, type VersionSearch} from './chooseVersion';
import {getDeclared, getOriginalHash, type PeerRequest, type PeerRequirement} from './PeerTree';

interface Demand {
  ident: Ident;
  /** Each range, with the first package that has asked for it. */
  ranges: Map<string, string>;
}

/** For each peer, the copy to install; null if there is none for everyone. */
export type Choices = Map<IdentHash, Loan | null>;

/** Decides which missing peers to give to which workspaces. */
export class AutoInstaller {
  readonly choices: Choices = new Map();

  /** By the workspace that gets them. */
  loans = new Map<LocatorHash, Map<IdentHash, Loan>>();

  /** It never forgets a range, so that versions whose own peers rule each other out can't take turns for ever. */
  private readonly demands = new Map<IdentHash, Demand>();

  /** @param settled Choices that have been made for the whole project, when only a part of it is installed. */
  constructor(private readonly isWanted: (request: PeerRequest) => boolean, private readonly settled?: Choices) {}

  /** Plans again from the tree that the previous plan gave, and returns whether the plan has changed. */
  async update(search: VersionSearch): Promise<boolean> {
    const open = search.tree.requirements.filter(requirement => this.isOpen(requirement));

    for (const {ident, requests} of open) {
      const {ranges} = miscUtils.getFactoryWithDefault(this.demands, ident.identHash, () => ({ident, ranges: new Map()}));

      for (const request of requests)
        if (!ranges.has(getDeclared(request).range))
          ranges.set(getDeclared(request).range, formatPackage(search.tree.project, request.requester));
    }

    await miscUtils.allSettledSafe([...new Set(open.map(({ident}) => ident.identHash))].map(async identHash => {
      const {ident, ranges} = this.demands.get(identHash)!;
      this.choices.set(identHash, this.settled?.has(identHash) ? this.settled.get(identHash)! : await chooseVersion(search, ident, [...ranges.keys()]));
    }));

    const previous = this.describePlan();
    this.loans = new Map();

    for (const {provider, ident: {identHash}} of open) {
      const loan = this.choices.get(identHash);
      if (loan)
        miscUtils.getMapWithDefault(this.loans, getOriginalHash(provider)).set(identHash, loan);
    }

    return this.describePlan() !== previous;
  }

  /** Why a peer that should have been installed isn't. */
  explainRefusal({identHash}: Ident): string | null {
    if (this.choices.get(identHash) !== null)
      return null;

    const {ident, ranges} = this.demands.get(identHash)!;
    const wishes = [...ranges].filter(([range]) => range !== `*` || ranges.size === 1).map(([range, requester]) => `${range} (for ${requester})`);

    return `${structUtils.stringifyIdent(ident)} isn't installed automatically, as no version satisfies ${wishes.join(` and `)}.`;
  }

  private isOpen({provider, ident, found, requests}: PeerRequirement): boolean {
    return (found === null || this.loans.get(getOriginalHash(provider))?.has(ident.identHash) === true) && requests.some(this.isWanted);
  }

  private describePlan(): string {
    return [...this.loans].flatMap(([borrower, loans]) => [...loans.values()].map(({lender, descriptor}) => `${borrower} ${lender.cwd} ${descriptor.descriptorHash}`)).sort().join();
  }
}
