import {getManifestName} from '@yarn-skein/core/config/fields';
import {toWrittenRange} from '@yarn-skein/core/config/packageNames';
import {
  type Cache, type HardDependencies, type Ident, type IdentHash, miscUtils, type Project, structUtils, ThrowReport, type Workspace,
} from '@yarnpkg/core';
import semver from 'semver';

import {addAsks, type Ask, type Demand, makeDemand} from '../resolution/demands';
import type {Offer} from '../resolution/Offers';
import type {PeerRequest, PeerRequirement} from '../resolution/PeerTree';
import {type Choices, VersionChooser} from '../resolution/VersionChooser';
import {Merger} from '../sharing/Merger';
import {moveRange} from '../sharing/rebaseRange';
import {LOCAL_ONLY} from '../sharing/SourceLoader';

import {inspect, type Inspection} from './inspect';
import {isMissing} from './problems';

/** A peer is only needed in production if something that is installed there needs it, and the workspace doesn't pass it on. */
async function chooseField(workspace: Workspace, requirement: PeerRequirement, {tree}: Inspection): Promise<HardDependencies> {
  const inherited = await new Merger(workspace.project, LOCAL_ONLY).getInherited(workspace);
  const manifests = [workspace.manifest, ...inherited ? [inherited] : []];

  if (manifests.some(({peerDependencies}) => peerDependencies.has(requirement.ident.identHash)))
    return `devDependencies`;

  const isDevDependency = ({identHash}: Ident): boolean => {
    return manifests.some(({dependencies, devDependencies}) => devDependencies.has(identHash) && !dependencies.has(identHash));
  };

  const isDevOnly = (request: PeerRequest): boolean => {
    const {provider} = requirement;

    const [, directDependency] = tree.getChain(requirement, request);
    const listed = [...provider.dependencies.values()].filter(descriptor => tree.getDependency(provider, descriptor) === directDependency);

    return request.meta.env === `dev` || listed.every(isDevDependency);
  };

  const unmet = requirement.requests.filter(request => isMissing(requirement, request));
  return unmet.every(isDevOnly) ? `devDependencies` : `dependencies`;
}

/** The range to save. It gets `yarn add`'s prefix, unless that would let a later upgrade pick a version that a peer's range rules out. */
function formatRange(workspace: Workspace, {lender, descriptor, pkg}: Offer, asks: Array<Ask>): string {
  const {configuration} = workspace.project;

  const listed = lender.manifest.devDependencies.get(descriptor.identHash) ?? lender.manifest.dependencies.get(descriptor.identHash);
  if (listed && configuration.normalizeDependency(listed).descriptorHash === descriptor.descriptorHash)
    return moveRange(listed.range, lender.cwd, workspace.cwd);

  const range = toWrittenRange(moveRange(structUtils.convertToManifestRange(descriptor.range), lender.cwd, workspace.cwd));

  // An alias or a protocol may come before the version.
  const [, prefix, version] = /^((?:npm|jsr):(?:.+@)?|)(.*)$/s.exec(range)!;
  const widened = `${configuration.get(`defaultSemverRangePrefix`)}${version}`;

  const isSafe = version === pkg?.version && asks.every(({wish}) => wish.kind === `version` && semver.subset(widened, wish.range));
  return isSafe ? `${prefix}${widened}` : range;
}

/** What each workspace lacks, by peer. */
function listDemands({tree}: Inspection): Array<Map<Demand, PeerRequirement>> {
  const byPeer = new Map<IdentHash, Map<Demand, PeerRequirement>>();

  for (const requirement of tree.requirements) {
    if (structUtils.isVirtualLocator(requirement.provider) || !requirement.requests.some(request => isMissing(requirement, request)))
      continue;

    const demand = makeDemand(requirement);
    addAsks(tree.project, demand, requirement);
    miscUtils.getMapWithDefault(byPeer, demand.ident.identHash).set(demand, requirement);
  }

  return [...byPeer.values()];
}

/** Adds to the manifests in memory what the workspaces lack: at one version for all of them, if there is one. */
async function addOnce(project: Project, inspection: Inspection): Promise<Array<string>> {
  const demandsByPeer = listDemands(inspection);
  const choices: Choices = new Map();

  const chooser = new VersionChooser(inspection.tree, await inspection.resolution.getVersionSearch(), choices);
  await chooser.choose(demandsByPeer.map(demands => [...demands.keys()]));

  const getChoice = ({ident, borrower}: Demand): Offer | null => choices.get(ident.identHash)!.get(borrower)!;
  const additions = [];

  for (const demands of demandsByPeer) {
    for (const [demand, requirement] of demands) {
      const workspace = project.tryWorkspaceByLocator(requirement.provider);
      const offer = getChoice(demand);

      if (workspace === null || offer === null || workspace.manifest.hasHardDependency(demand.ident))
        continue;

      // Workspaces that share a version get the same range, so that they go on sharing it.
      const sharers = [...demands.keys()].filter(other => getChoice(other)?.descriptor.range === offer.descriptor.range);
      const range = formatRange(workspace, offer, sharers.flatMap(({asks}) => [...asks.values()]));

      const descriptor = structUtils.makeDescriptor(demand.ident, range);
      const field = await chooseField(workspace, requirement, inspection);

      workspace.manifest[field].set(descriptor.identHash, descriptor);
      additions.push(`${structUtils.stringifyDescriptor(descriptor)} to the ${field} of ${getManifestName(workspace)}`);
    }
  }

  return additions;
}

/** Goes on until the peers that it has added lack none of their own. It writes nothing. */
export async function addMissingPeers(project: Project, cache: Cache): Promise<{inspection: Inspection, additions: Array<string>}> {
  const additions: Array<string> = [];

  for (;;) {
    const inspection = await inspect(project, {cache, report: new ThrowReport()});
    const added = await addOnce(project, inspection);

    inspection.resolution.passes.rollBack();

    if (added.length === 0)
      return {inspection, additions};

    additions.push(...added);
  }
}
