import {type Ident, type IdentHash, type LocatorHash, miscUtils, type Package} from '@yarnpkg/core';

import {meetsWish} from '../ranges/meetsWish';
import {parseWish} from '../ranges/Wish';
import {getWrittenRange} from '../ranges/writtenRange';

import {type Demand, findSupply} from './demands';
import {type Offer, Offers, type VersionSearch} from './Offers';
import type {PeerTree} from './PeerTree';

/** For each peer and each package that lacks it, the copy to install; null if none will do. */
export type Choices = Map<IdentHash, Map<LocatorHash, Offer | null>>;

type Criterion = (offer: Offer, demand: Demand) => boolean;

function isSameLoan(first: Offer, second: Offer): boolean {
  return first.lender === second.lender && first.descriptor.descriptorHash === second.descriptor.descriptorHash;
}

/** Chooses copies for missing peers: one for everybody if one suits them all, and otherwise what suits each. */
export class VersionChooser {
  private readonly offers = new Map<string, Offers>();

  /** @param choices Those that have been made so far, which this adds to. */
  constructor(private readonly tree: PeerTree, private readonly search: VersionSearch, private readonly choices: Choices) {}

  /** @param demandsByPeer Each list holds all the demands for one peer. */
  async choose(demandsByPeer: Array<Array<Demand>>): Promise<void> {
    const groups = demandsByPeer.flatMap(demands => this.groupByPackage(demands));

    // Whether a version's own peers are met depends on the other choices, so all are first made by the ranges alone.
    await miscUtils.allSettledSafe(groups.map(group => this.chooseByRanges(group)));

    for (const group of groups)
      await this.preferMetPeers(group);
  }

  /** Whether a copy that was chosen for other demands will do for this one. */
  suits(demand: Demand, offer: Offer): boolean {
    const offers = this.getOffers([demand]);
    return offer.pkg === null ? offers.local.some(local => isSameLoan(local, offer)) : offers.fits(offer.pkg);
  }

  /** Where one name stands for different packages in different workspaces, their versions have nothing to do with each other. */
  private groupByPackage(demands: Array<Demand>): Array<Array<Demand>> {
    const groups = new Map<string, Array<Demand>>();

    for (const demand of demands) {
      const supply = findSupply(this.tree.project, demand.ident, [...demand.asks.values()]);
      miscUtils.getArrayWithDefault(groups, supply.kind === `versions` ? supply.target.identHash : demand.borrower).push(demand);
    }

    return [...groups.values()];
  }

  private async chooseByRanges(group: Array<Demand>): Promise<void> {
    const common = await this.find(group, () => true);

    for (const demand of group)
      this.setChoice(demand, common ?? await this.findFor(demand, group, () => true));
  }

  private async preferMetPeers(group: Array<Demand>): Promise<void> {
    const better = new Map<Demand, Offer>();

    for (const demand of group) {
      const choice = this.choices.get(demand.ident.identHash)!.get(demand.borrower)!;
      const offer = choice && !this.hasPeersMet(choice, demand) && await this.findFor(demand, group, this.hasPeersMet.bind(this));

      if (offer)
        better.set(demand, offer);
    }

    const suitsAll = (offer: Offer): boolean => group.every(demand => this.suits(demand, offer) && this.hasPeersMet(offer, demand));
    const common = [...better.values()].find(suitsAll);

    for (const demand of common ? group : better.keys())
      this.setChoice(demand, common ?? better.get(demand)!);
  }

  /** Outside Plug'n'Play a workspace is one folder, whoever loads it. So it gets the version of its dependents, if they agree. */
  private async findFor(demand: Demand, group: Array<Demand>, accepts: Criterion): Promise<Offer | null> {
    const together = group.filter(other => other === demand || other.served.has(demand.borrower));

    return await this.find(together, accepts) ?? await this.find([demand], accepts);
  }

  /** One copy for all of some demands. */
  private async find(demands: Array<Demand>, accepts: Criterion): Promise<Offer | null> {
    const hasFallback = demands.every(demand => this.getOffers([demand]).local.length > 0);
    return await this.getOffers(demands).find(offer => demands.every(demand => accepts(offer, demand)), {hasFallback});
  }

  /** A peer that is missing doesn't count against a version, since it can be installed too. */
  private hasPeersMet({pkg}: Offer, {borrower}: Demand): boolean {
    const {project} = this.tree;

    return pkg === null || [...pkg.peerDependencies.values()].every(peer => {
      const found = this.findPresent(borrower, peer);
      return found === null || meetsWish(project, found, peer, parseWish(project, pkg, peer, getWrittenRange(peer)));
    });
  }

  /** What a package has under a name, or is about to get. */
  private findPresent(borrower: LocatorHash, ident: Ident): Package | null {
    const choice = this.choices.get(ident.identHash)?.get(borrower);
    if (choice !== undefined)
      return choice?.pkg ?? null;

    const pkg = this.tree.project.storedPackages.get(borrower);
    return pkg ? this.tree.getDependency(pkg, ident) : null;
  }

  private setChoice({ident, borrower}: Demand, offer: Offer | null): void {
    miscUtils.getMapWithDefault(this.choices, ident.identHash).set(borrower, offer);
  }

  private getOffers(demands: Array<Demand>): Offers {
    const {ident} = demands[0];
    const asks = new Map(demands.flatMap(demand => [...demand.asks]));

    const key = [ident.identHash, ...asks.keys()].join(`\n`);
    return miscUtils.getFactoryWithDefault(this.offers, key, () => new Offers(this.tree, this.search, ident, [...asks.values()]));
  }
}
