import {SkeinError} from '@yarn-skein/core/errors';
import type {ResolutionOptions} from '@yarn-skein/core/seams/resolution';
import {MessageName, type Project, ThrowReport} from '@yarnpkg/core';

import {restoreWrittenRanges} from '../ranges/restoreWrittenRanges';
import {type SettledPeers, PeerResolution} from '../resolution/PeerResolution';
import {validateWorkspace} from '../validateProject';

import {diagnose, type Diagnosis} from './problems';
import {readRules} from './Rules';

export interface Inspection extends SettledPeers {
  resolution: PeerResolution;
  diagnoses: Array<Diagnosis>;
}

/** Resolves the project in memory, with the peers that its workspaces declare now. */
export async function inspect(project: Project, options: ResolutionOptions): Promise<Inspection> {
  for (const workspace of project.workspaces) {
    validateWorkspace(workspace);
    restoreWrittenRanges(workspace.manifest);
  }

  const resolution = new PeerResolution(project, options, {rules: readRules(project.configuration), relays: `all`});
  const {resolver} = resolution;

  await resolver.mergeVirtualDependencies({isLenient: false});

  // A workspace's lockfile entry may be older than its package.json, so it's made anew. But one that may inherit
  // from a published package keeps its entry, as it would take that package's archive to make another.
  for (const {anchoredLocator, manifest} of options.lockfileOnly ? project.workspaces : []) {
    if (resolver.hasPins && manifest.raw.virtualDependencies !== undefined)
      continue;

    const pkg = await resolver.resolve(anchoredLocator, {project, resolver, report: options.report});
    project.originalPackages.set(anchoredLocator.locatorHash, pkg);
  }

  const settled = (await resolution.settle())!;
  return {...settled, resolution, diagnoses: diagnose(settled)};
}

export async function inspectLockfile(project: Project): Promise<Inspection> {
  try {
    return await inspect(project, {lockfileOnly: true, report: new ThrowReport()});
  } catch (error) {
    const {reportCode, message} = error as SkeinError;
    if (reportCode !== MessageName.MISSING_LOCKFILE_ENTRY)
      throw error;

    const [descriptor] = message.split(`: `);
    throw new SkeinError(`yarn.lock has no entry for ${descriptor}. Run "yarn install" first.`);
  }
}
