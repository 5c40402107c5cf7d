import {MessageName, type Project} from '@yarnpkg/core';

import type {PeerReportStyle} from '../policy/enforce';
import {readRules, type Rules} from '../policy/Rules';
import {describeUnseenWorkspaces} from '../sharing/describeUnseenWorkspaces';

import {PeerResolution, type PeerResolutionOptions} from './PeerResolution';
import {getFocus} from './prepareFocus';

export interface PeerInstallOptions {
  /** False if the command reports unmet peers by itself. An install hands its options on to the resolution. */
  enforcePeers?: boolean;
}

/** A resolution from the lockfile alone comes before scripts and queries, which a broken setting mustn't stop. */
function readRulesIfValid({configuration}: Project): Rules | null {
  try {
    return readRules(configuration);
  } catch {
    return null;
  }
}

export async function resolveProject(
  project: Project,
  options: PeerResolutionOptions & PeerInstallOptions,
  style: PeerReportStyle,
): Promise<void> {
  const {report, lockfileOnly = false, immutable = false, enforcePeers = !lockfileOnly} = options;

  const focus = getFocus(project);
  const rules = readRulesIfValid(project);
  const resolution = new PeerResolution(project, options, {rules, relays: `asked`, focus, trustsLockfile: lockfileOnly});

  if (!focus)
    await resolution.resolver.mergeVirtualDependencies({isLenient: lockfileOnly});

  const settled = await resolution.settle();

  resolution.lockedRanges.record(immutable || lockfileOnly ? resolution.passes.initial.originalPackages : null);
  resolution.passes.reportChanges();
  resolution.resolver.archives.reportDownloads(report);

  for (const workspace of project.workspaces)
    for (const warning of describeUnseenWorkspaces(workspace, resolution.resolver.getInherited(workspace)))
      report.reportWarning(MessageName.UNNAMED, warning);

  if (settled !== null && enforcePeers) {
    const {enforce} = await import(`../policy/enforce`);
    enforce(settled, report, style);
  }
}
