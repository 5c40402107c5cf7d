import {miscUtils, type Package, type Project, semverUtils, structUtils} from '@yarnpkg/core';

import {getRegistryIdent, meetsWish} from '../ranges/meetsWish';
import {parseWish, type Wish} from '../ranges/Wish';
import type {SettledPeers} from '../resolution/PeerResolution';
import {getDeclared, type PeerRequest, type PeerRequirement} from '../resolution/PeerTree';

import {formatPackage} from './formatPackage';
import {findOwner} from './locateVersion';
import {findRemedy, formatFix, type Remedy} from './remedies';

/** An unmet peer. This is the JSON of `yarn peers check`. */
export interface PeerProblem {
  type: `missing` | `incompatible`;
  peer: string;
  wanted: string;
  found: string | null;
  /** From a workspace down to the package that asks. */
  chain: Array<string>;
  /** The package that provides the peer, or ought to. */
  provider: string;
  optional: boolean;
  strict: boolean;
  /** Why it wasn't installed automatically. */
  refusal: string | null;
  fix: string;
}

/** An unmet peer, with what it takes to tell of it together with others. */
export interface Diagnosis {
  problem: PeerProblem;
  remedy: Remedy;
  /** What the provider has, in words. Null if it has nothing. */
  provided: string | null;
  /** Whether Yarn warns of it by itself. */
  isSeenByYarn: boolean;
}

/** A workspace that nothing depends on has no parent to provide its peers, so those don't count as missing. */
export function isMissing({provider, found}: PeerRequirement, {requester, meta}: PeerRequest): boolean {
  return found === null && !meta.optional && requester !== provider;
}

function isIncompatible(project: Project, {ident, found}: PeerRequirement, {requester, range, meta}: PeerRequest): boolean {
  if (found === null || range === `*`)
    return false;

  const isAllowed = meta.allowed?.some(allowed => semverUtils.satisfiesWithPrereleases(found.version ?? `0.0.0`, allowed));
  return !isAllowed && !meetsWish(project, found, ident, parseWish(project, requester, ident, range));
}

/** A version alone doesn't tell what is wrong with a copy of another package, or with one from another source. */
function describeProvided({ident}: PeerRequirement, found: Package, wish: Wish): string {
  const version = found.version ?? `0.0.0`;

  if (wish.kind === `source`)
    return `${version} by another range`;

  return wish.target.identHash === ident.identHash ? version : `${structUtils.stringifyIdent(getRegistryIdent(found))}@${version}`;
}

function diagnoseRequest(settled: SettledPeers, requirement: PeerRequirement, request: PeerRequest): Diagnosis {
  const {tree, tree: {project}, plan} = settled;
  const {provider, ident, found} = requirement;

  const {range: wanted, optional} = getDeclared(request);
  const wish = parseWish(project, request.requester, ident, wanted);
  const remedy = findRemedy(settled, requirement, request, wish);

  const problem: PeerProblem = {
    type: found === null ? `missing` : `incompatible`,
    peer: structUtils.stringifyIdent(ident),
    wanted,
    found: found && (found.version ?? `0.0.0`),
    chain: tree.getChain(requirement, request).map(pkg => formatPackage(project, pkg)),
    provider: formatPackage(project, findOwner(project, requirement)?.anchoredPackage ?? provider),
    optional,
    strict: request.meta.strict === true,
    refusal: plan.autoInstaller.explainRefusal(requirement),
    fix: formatFix([remedy], {isVerbose: true}),
  };

  // Yarn never checks a workspace that is on its own.
  const isSeenByYarn = problem.chain.length > 1 && (found === null || !request.isHidden);

  return {problem, remedy, provided: found && describeProvided(requirement, found, wish), isSeenByYarn};
}

/** Finds every unmet peer. */
export function diagnose(settled: SettledPeers): Array<Diagnosis> {
  const {project, requirements} = settled.tree;

  // A package has an instance for each set of peers that it gets, and those share most of their problems.
  const diagnoses = new Map<string, Diagnosis>();

  for (const requirement of requirements) {
    const {provider, ident, found, requests} = requirement;
    const unmet = requests.filter(request => isMissing(requirement, request) || isIncompatible(project, requirement, request));

    for (const request of unmet) {
      const parties = [provider, request.requester].map(pkg => formatPackage(project, pkg));
      const key = [...parties, ident.identHash, found?.version].join(` `);

      miscUtils.getFactoryWithDefault(diagnoses, key, () => diagnoseRequest(settled, requirement, request));
    }
  }

  return miscUtils.sortMap(diagnoses.values(), [({problem}) => problem.chain.join(` `), ({problem}) => problem.peer]);
}
