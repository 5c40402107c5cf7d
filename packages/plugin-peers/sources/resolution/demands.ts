import type {Ident, LocatorHash, Project} from '@yarnpkg/core';

import {formatPackage} from '../policy/formatPackage';
import {identifySource} from '../ranges/meetsWish';
import {parseWish, type SourceWish, type Wish} from '../ranges/Wish';

import {getDeclared, getOriginalHash, type PeerRequirement} from './PeerTree';

/** One range that a peer has to satisfy. */
export interface Ask {
  wish: Wish;
  written: string;
  /** The first package that has asked for it. */
  requester: string;
  isFromWorkspace: boolean;
}

/** All that is asked of one package for a peer that it lacks. */
export interface Demand {
  ident: Ident;
  /** The package that is to get the peer, which is a workspace unless the peer can't be relayed to one. */
  borrower: LocatorHash;
  /** By a key that is equal for two that mean the same. */
  asks: Map<string, Ask>;
  /** The workspaces that it passes the peer on to. */
  served: Set<LocatorHash>;
}

/** How a demand can be met, if no workspace has a copy that will do. */
export type Supply =
  /** By a version of one package. */
  | {kind: `versions`, target: Ident, prefix: string}
  /** By a tag, URL or path, which is installed as it's written. */
  | {kind: `source`, wish: SourceWish}
  /** Not at all, for a reason that can follow "as". */
  | {kind: `none`, reason: string};

/** Equal for two wishes that mean the same package, whatever its version. */
function identifyPackage(project: Project, wish: Wish): string {
  if (wish.kind === `version`)
    return wish.target.identHash;

  return identifySource(project, wish.descriptor, wish.base) ?? wish.descriptor.range;
}

export function makeDemand({provider, ident}: PeerRequirement): Demand {
  return {ident, borrower: getOriginalHash(provider), asks: new Map(), served: new Set()};
}

/** Returns whether any of the requirement's ranges is new to the demand. */
export function addAsks(project: Project, {asks, served}: Demand, {ident, requests}: PeerRequirement): boolean {
  const known = asks.size;

  for (const request of requests) {
    const {range: written, optional} = getDeclared(request);
    const isFromWorkspace = project.tryWorkspaceByLocator(request.requester) !== null;

    if (isFromWorkspace)
      served.add(getOriginalHash(request.requester));

    // This is how a package in between passes a peer on. It has no opinion on what the peer is.
    if (written === `*` && optional && !request.meta.autoInstall)
      continue;

    const wish = parseWish(project, request.requester, ident, written);
    const key = `${isFromWorkspace} ${identifyPackage(project, wish)} ${written}`;

    if (!asks.has(key))
      asks.set(key, {wish, written, requester: formatPackage(project, request.requester), isFromWorkspace});
  }

  return asks.size > known;
}

/** `^1 (for old@1.0.0) and ^2 (for new@1.0.0)`. */
export function describeAsks(asks: Iterable<Ask>): string {
  const distinct = [...asks].filter((ask, index, all) => all.findIndex(({written}) => written === ask.written) === index);
  return distinct.map(({written, requester}) => `${written} (for ${requester})`).join(` and `);
}

/** A third party's range may only bring in what the registry has. Anything else has to be written in the project itself. */
function isTrusted({wish}: Ask): boolean {
  return wish.kind === `version` || wish.target !== null || wish.base !== null;
}

/** Decides which package is meant. A name is never looked up in the registry if a range says that it stands for another. */
export function findSupply(project: Project, ident: Ident, asks: Array<Ask>): Supply {
  const identify = ({wish}: Ask): string => identifyPackage(project, wish);

  const plain = asks.filter(ask => identify(ask) === ident.identHash);
  const specific = asks.filter(ask => identify(ask) !== ident.identHash);

  if (specific.length === 0)
    return {kind: `versions`, target: ident, prefix: `npm:`};

  const leader = specific.find(({isFromWorkspace}) => isFromWorkspace) ?? specific.find(isTrusted) ?? specific[0];
  const {wish} = leader;

  if (!isTrusted(leader))
    return {kind: `none`, reason: `${leader.requester} asks for "${leader.written}", which isn't a version in the registry`};

  // A workspace may say what a name stands for. One dependency mustn't decide that for another.
  const overridesOthers = !leader.isFromWorkspace && plain.length > 0 && wish.target?.identHash !== ident.identHash;

  if (overridesOthers || specific.some(ask => identify(ask) !== identify(leader)))
    return {kind: `none`, reason: `${describeAsks(overridesOthers ? asks : specific)} aren't the same package`};

  return wish.kind === `version` ? {kind: `versions`, target: wish.target, prefix: wish.prefix} : {kind: `source`, wish};
}
