import {getManifestName} from '@yarn-skein/core/config/fields';
import {toWrittenRange} from '@yarn-skein/core/config/packageNames';
import {formatShortList, type Verbosity} from '@yarn-skein/core/output/shorten';
import {type Package, type Project, structUtils} from '@yarnpkg/core';
import semver from 'semver';

import {getRegistryIdent, identifySource} from '../ranges/meetsWish';
import type {SourceWish, Wish} from '../ranges/Wish';
import {addAsks, findSupply, makeDemand} from '../resolution/demands';
import type {SettledPeers} from '../resolution/PeerResolution';
import type {PeerRequest, PeerRequirement} from '../resolution/PeerTree';
import {moveRange} from '../sharing/rebaseRange';

import {findOwner, locateVersion} from './locateVersion';

/** A change to a file, in the parts of a sentence. Edits that only differ in their place are told as one. */
interface SuggestedEdit {
  action: string;
  place: string;
  remark?: string;
}

/** An entry of `peerDependencyRules` that accepts things as they are. */
interface SuggestedRule {
  field: `allowedVersions` | `allowAny`;
  requester: string;
  peer: string;
  /** For `allowedVersions`. */
  range?: string;
}

/** The ways to settle an unmet peer. There is at least one. */
export interface Remedy {
  edit: SuggestedEdit | null;
  rule: SuggestedRule | null;
}

function suggestAddition(project: Project, requirement: PeerRequirement): SuggestedEdit {
  const peer = structUtils.stringifyIdent(requirement.ident);

  const owner = findOwner(project, requirement);
  if (owner === null)
    return {action: `Give it ${peer} through packageExtensions in`, place: `.yarnrc.yml`};

  const demand = makeDemand(requirement);
  addAsks(project, demand, requirement);

  const supply = findSupply(project, demand.ident, [...demand.asks.values()]);
  const remark = `"yarn peers check --fix" ${supply.kind === `none` ? `doesn't, as ${supply.reason}` : `does that`}`;

  return {action: `Add ${peer} to`, place: getManifestName(owner), remark};
}

function suggestVersion(settled: SettledPeers, requirement: PeerRequirement): SuggestedEdit {
  const peer = structUtils.stringifyIdent(requirement.ident);
  const {kind, place} = locateVersion(settled, requirement);

  switch (kind) {
    case `dependency`:
      return {action: `Override ${peer} with "resolutions" in`, place};
    case `unlisted`:
      return {action: `List another version of ${peer} in`, place};
    case `workspace`:
      return {action: `Change the version of the workspace ${peer} in`, place};
    default:
      return {action: `Change the version of ${peer} in`, place};
  }
}

/** The range that the provider would have to list. Null if no range can be the same, as for a path inside a third party's archive. */
function spellSource(project: Project, requirement: PeerRequirement, {descriptor, base}: SourceWish): string | null {
  const resolver = project.configuration.makeResolver();
  if (identifySource(project, descriptor, base) === null || !resolver.supportsDescriptor(descriptor, {project, resolver}))
    return null;

  const owner = findOwner(project, requirement) ?? project.topLevelWorkspace;
  return toWrittenRange(moveRange(descriptor.range, base?.cwd ?? owner.cwd, owner.cwd));
}

/** For a copy that no change of version would mend, as it's another package or comes from another source. */
function suggestRange(settled: SettledPeers, requirement: PeerRequirement, wish: Wish): SuggestedEdit | null {
  const {project} = settled.tree;

  const range = wish.kind === `source` ? spellSource(project, requirement, wish) : `${wish.prefix}${wish.range}`;
  if (range === null)
    return null;

  const owner = findOwner(project, requirement);
  const action = `Make ${structUtils.stringifyIdent(requirement.ident)} "${range}" in`;

  const {kind, place} = locateVersion(settled, requirement);
  if (kind !== `dependency` && kind !== `workspace`)
    return {action, place};

  return {action, place: owner === null ? `package.json (resolutions)` : getManifestName(owner)};
}

/** The versions that are compatible with the one that is provided. */
function getReleaseLine({version}: Package): string {
  const parsed = semver.parse(version);
  if (parsed === null)
    return `*`;

  return parsed.major > 0 ? `${parsed.major}` : `0.${parsed.minor}`;
}

export function findRemedy(settled: SettledPeers, requirement: PeerRequirement, request: PeerRequest, wish: Wish): Remedy {
  const {project} = settled.tree;
  const {ident, found} = requirement;

  if (found === null)
    return {edit: suggestAddition(project, requirement), rule: null};

  const names = {requester: structUtils.stringifyIdent(request.requester), peer: structUtils.stringifyIdent(ident)};

  const isRightPackage = wish.kind === `version`
    && [ident, getRegistryIdent(found)].some(({identHash}) => identHash === wish.target.identHash)
    && (!wish.needsWorkspace || project.tryWorkspaceByLocator(found) !== null);

  return isRightPackage
    ? {edit: suggestVersion(settled, requirement), rule: {...names, field: `allowedVersions`, range: getReleaseLine(found)}}
    : {edit: suggestRange(settled, requirement, wish), rule: {...names, field: `allowAny`}};
}

/** Suggests one entry of `peerDependencyRules` that covers all the rules. */
function formatRule(rules: Array<SuggestedRule>): string {
  const [{field, requester, peer, range}] = rules;

  const selector = rules.every(rule => rule.requester === requester) ? `${requester}>${peer}` : peer;
  const entry = range === undefined ? `"${selector}"` : `"${selector}": "${range}"`;

  return `add ${entry} to peerDependencyRules.${field} in .yarnrc.yml`;
}

/** What to do, as a sentence, for remedies that only differ in their places and in who asks. */
export function formatFix(remedies: Array<Remedy>, verbosity: Verbosity): string {
  const edits = remedies.flatMap(({edit}) => edit ?? []);
  const rules = remedies.flatMap(({rule}) => rule ?? []);

  if (edits.length === 0)
    return `No copy can be checked against that range. If this one will do, ${formatRule(rules)}.`;

  const [{action, remark}] = edits;
  const edit = `${action} ${formatShortList(edits.map(({place}) => place), verbosity)}${remark ? `; ${remark}` : ``}`;

  return rules.length === 0 ? `${edit}.` : `${edit}, or ${formatRule(rules)}.`;
}
