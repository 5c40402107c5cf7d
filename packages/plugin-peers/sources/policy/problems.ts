import {getManifestName} from '@yarn-skein/core/config/fields';
import {miscUtils, type Package, type Project, structUtils, type Workspace} from '@yarnpkg/core';
import semver from 'semver';

import type {Outcome} from '../resolution/PeerResolution';
import {getDeclared, type PeerRequest, type PeerRequirement} from '../resolution/PeerTree';

import {satisfiesPeerRange} from './peerRange';

/** An unmet peer. This is the JSON of `yarn peers check`. */
export interface Problem {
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

/** A workspace goes by its name alone. */
export function formatPackage(project: Project, pkg: Package): string {
  return `${structUtils.stringifyIdent(pkg)}${project.tryWorkspaceByLocator(pkg) === null ? `@${pkg.version}` : ``}`;
}

/** A workspace that is installed on its own isn't anyone's to provide for. */
export function isMissing({provider, found}: PeerRequirement, {requester, meta}: PeerRequest): boolean {
  return found === null && !meta.optional && requester !== provider;
}

function isIncompatible(project: Project, {found}: PeerRequirement, {range}: PeerRequest): boolean {
  return found !== null && range !== `*` && !satisfiesPeerRange({version: found.version, isWorkspace: project.tryWorkspaceByLocator(found) !== null}, range);
}

/** The workspace whose package.json decides the version, if any does. */
function findOwner(project: Project, {provider, ident, found}: PeerRequirement): Workspace | null {
  const workspace = project.tryWorkspaceByLocator(provider);
  const isShared = workspace !== null && found !== null && project.configuration.get(`resolvePeersFromWorkspaceRoot`)
    && !project.originalPackages.get(workspace.anchoredLocator.locatorHash)!.dependencies.has(ident.identHash);

  return isShared ? project.topLevelWorkspace : workspace;
}

function suggestFix(project: Project, {ident, found}: PeerRequirement, request: PeerRequest, owner: Workspace | null): string {
  const peer = structUtils.stringifyIdent(ident);
  const file = owner && getManifestName(owner);

  if (found === null)
    return file === null ? `Give it ${peer} through packageExtensions in .yarnrc.yml.` : `Add ${peer} to ${file}; "yarn peers check --fix" does that.`;

  const change = file === null ? `Override ${peer} with "resolutions"` : `Change the version of ${peer} in ${file}`;
  const version = semver.parse(found.version);
  const allowed = version === null ? `*` : version.major > 0 ? `${version.major}` : `0.${version.minor}`;

  return `${change}, or add "${structUtils.stringifyIdent(request.requester)}>${peer}": "${allowed}" to peerDependencyRules.allowedVersions in .yarnrc.yml.`;
}

export function findProblems({tree, plan}: Outcome): Array<Problem> {
  const {project} = tree;

  // A package has an instance for each set of peers that it gets, and those share most of their problems.
  const problems = new Map<string, Problem>();

  for (const requirement of tree.requirements) {
    const {provider, ident, found, requests} = requirement;

    for (const request of requests.filter(request => isMissing(requirement, request) || isIncompatible(project, requirement, request))) {
      const owner = findOwner(project, requirement);
      const {range: wanted, optional} = getDeclared(request);

      const problem: Problem = {
        type: found === null ? `missing` : `incompatible`,
        peer: structUtils.stringifyIdent(ident),
        wanted,
        found: found && (found.version ?? `0.0.0`),
        chain: tree.getChain(requirement, request).map(pkg => formatPackage(project, pkg)),
        provider: formatPackage(project, owner?.anchoredPackage ?? provider),
        optional,
        strict: request.meta.strict === true,
        refusal: plan.autoInstaller.explainRefusal(requirement),
        fix: suggestFix(project, requirement, request, owner),
      };

      const key = [formatPackage(project, provider), problem.chain.at(-1), problem.peer, problem.found].join(` `);
      if (!problems.has(key))
        problems.set(key, problem);
    }
  }

  return miscUtils.sortMap(problems.values(), [({chain}) => chain.join(` `), ({peer}) => peer]);
}
