import {getManifestName} from '@yarn-skein/core/config/fields';
import {toWrittenRange} from '@yarn-skein/core/config/packageNames';
import {type Cache, type HardDependencies, miscUtils, type Project, structUtils, ThrowReport, type Workspace} from '@yarnpkg/core';
import semver from 'semver';

import {chooseVersion, type Loan} from '../resolution/chooseVersion';
import {getDeclared, type PeerRequest, type PeerRequirement} from '../resolution/PeerTree';
import {LOCAL_ONLY, Merger} from '../sharing/Merger';
import {moveRange} from '../sharing/rebaseRange';

import {inspect, type Inspection} from './inspect';
import {isMissing} from './problems';

function listRanges(requirements: Array<PeerRequirement>): Array<string> {
  return [...new Set(requirements.flatMap(({requests}) => requests.map(request => getDeclared(request).range)))];
}

/** A peer is only needed in production if something that is installed there needs it, and the workspace doesn't pass it on. */
async function chooseField(workspace: Workspace, requirement: PeerRequirement, {tree}: Inspection): Promise<HardDependencies> {
  const inherited = await new Merger(workspace.project, LOCAL_ONLY).getInherited(workspace);
  const manifests = [workspace.manifest, ...inherited ? [inherited] : []];

  const isDevOnly = (request: PeerRequest): boolean => {
    const direct = tree.getChain(requirement, request)[1];
    const listed = [...requirement.provider.dependencies.values()].filter(descriptor => tree.getDependency(requirement.provider, descriptor) === direct);

    return request.meta.env === `dev` || listed.every(({identHash}) => manifests.some(({dependencies, devDependencies}) => devDependencies.has(identHash) && !dependencies.has(identHash)));
  };

  const isOwnPeer = manifests.some(({peerDependencies}) => peerDependencies.has(requirement.ident.identHash));
  return isOwnPeer || requirement.requests.filter(request => isMissing(requirement, request)).every(isDevOnly) ? `devDependencies` : `dependencies`;
}

/** As `yarn add` would write it, but never so wide that a later upgrade could leave the ranges. */
function formatRange(workspace: Workspace, {lender, descriptor}: Loan, ranges: Array<string>): string {
  const listed = lender.manifest.devDependencies.get(descriptor.identHash) ?? lender.manifest.dependencies.get(descriptor.identHash);
  if (listed && lender.project.configuration.normalizeDependency(listed).descriptorHash === descriptor.descriptorHash)
    return moveRange(listed.range, lender.cwd, workspace.cwd);

  const range = toWrittenRange(moveRange(structUtils.convertToManifestRange(descriptor.range), lender.cwd, workspace.cwd));
  const widened = `${workspace.project.configuration.get(`defaultSemverRangePrefix`)}${range}`;

  return semver.valid(range) !== null && ranges.every(wanted => semver.subset(widened, wanted)) ? widened : range;
}

/** Adds to the manifests in memory what the workspaces lack: at one version for all of them, if there is one. */
async function addOnce(project: Project, inspection: Inspection): Promise<Array<string>> {
  const search = await inspection.resolution.getVersionSearch();
  const byPeer = new Map<string, Array<PeerRequirement>>();

  for (const requirement of inspection.tree.requirements)
    if (!structUtils.isVirtualLocator(requirement.provider) && requirement.requests.some(request => isMissing(requirement, request)))
      miscUtils.getArrayWithDefault(byPeer, requirement.ident.identHash).push(requirement);

  const additions = [];

  for (const requirements of byPeer.values()) {
    const {ident} = requirements[0];
    const common = await chooseVersion(inspection.tree, search, ident, listRanges(requirements));

    for (const requirement of requirements) {
      const workspace = project.tryWorkspaceByLocator(requirement.provider);
      const ranges = listRanges(common ? requirements : [requirement]);

      const loan = common ?? await chooseVersion(inspection.tree, search, ident, ranges);
      if (workspace === null || loan === null || workspace.manifest.hasHardDependency(ident))
        continue;

      const descriptor = structUtils.makeDescriptor(ident, formatRange(workspace, loan, ranges));
      const field = await chooseField(workspace, requirement, inspection);

      workspace.manifest[field].set(ident.identHash, descriptor);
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
