import {SkeinError} from '@yarn-skein/core/errors';
import type {ResolutionOptions} from '@yarn-skein/core/seams/resolution';
import {MessageName, type Project, ThrowReport} from '@yarnpkg/core';

import {restoreWrittenRanges} from '../ranges/restoreWrittenRanges';
import {type Outcome, PeerResolution} from '../resolution/PeerResolution';
import {validateWorkspace} from '../validateProject';

import {diagnose, type Diagnosis} from './problems';
import {readRules} from './Rules';

export interface Inspection extends Outcome {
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

  // What a published package adds to a workspace is only in its archive, and in the workspace's lockfile entry.
  for (const {anchoredLocator, manifest} of options.lockfileOnly ? project.workspaces : [])
    if (!resolver.hasPins || manifest.raw.virtualDependencies === undefined)
      project.originalPackages.set(anchoredLocator.locatorHash, await resolver.resolve(anchoredLocator, {project, resolver, report: options.report}));

  const outcome = (await resolution.settle())!;
  return {...outcome, resolution, diagnoses: diagnose(outcome)};
}

export async function inspectLockfile(project: Project): Promise<Inspection> {
  try {
    return await inspect(project, {lockfileOnly: true, report: new ThrowReport()});
  } catch (error) {
    const {reportCode, message} = error as SkeinError;
    throw reportCode === MessageName.MISSING_LOCKFILE_ENTRY ? new SkeinError(`yarn.lock has no entry for ${message.split(`: `)[0]}. Run "yarn install" first.`) : error;
  }
}
