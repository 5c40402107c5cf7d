import type {ResolutionOptions} from '@yarn-skein/core/seams/resolution';
import {MessageName, type Project, type Report} from '@yarnpkg/core';

import {PeerError} from '../PeerError';
import {countProblems, formatProblem} from '../policy/formatProblem';
import {findProblems, type Problem} from '../policy/problems';
import {readRules, type Rules} from '../policy/Rules';

import {PeerResolution} from './PeerResolution';
import {getFocus} from './prepareFocus';

export interface PeerInstallOptions {
  /** False if the command reports unmet peers by itself. An install hands its options on to the resolution. */
  enforcePeers?: boolean;
}

function getMessageName({type}: Problem): MessageName {
  return type === `missing` ? MessageName.MISSING_PEER_DEPENDENCY : MessageName.INCOMPATIBLE_PEER_DEPENDENCY;
}

/** Failing here comes before anything is written, so the next install fails in the same way. */
function enforce({configuration}: Project, problems: Array<Problem>, report: Report): void {
  const isStrict = configuration.get(`strictPeerDependencies`);
  const fatal = problems.filter(problem => isStrict || problem.strict);

  // Yarn warns of the rest in its own words, but for what it can't know.
  for (const problem of problems.filter(problem => !isStrict && !problem.strict)) {
    if (problem.refusal !== null)
      report.reportWarningOnce(MessageName.MISSING_PEER_DEPENDENCY, problem.refusal);
    else if (problem.chain.length === 1)
      formatProblem(configuration, problem).forEach(line => report.reportWarning(getMessageName(problem), line));
  }

  for (const problem of fatal)
    formatProblem(configuration, problem).forEach(line => report.reportError(getMessageName(problem), line));

  if (fatal.length > 0)
    throw new PeerError(`The install stops at ${countProblems(fatal)}, as ${isStrict ? `strictPeerDependencies is on` : `strict peers have to be met`}.`, getMessageName(fatal[0]));
}

/** A resolution from the lockfile alone comes before scripts and queries, which a broken setting mustn't stop. */
function readRulesIfValid({configuration}: Project): Rules | null {
  try {
    return readRules(configuration);
  } catch {
    return null;
  }
}

export async function resolveProject(project: Project, options: ResolutionOptions & PeerInstallOptions): Promise<void> {
  const {report, lockfileOnly = false, enforcePeers = !lockfileOnly} = options;

  const focus = getFocus(project);
  const resolution = new PeerResolution(project, options, {rules: readRulesIfValid(project), focus});

  if (!focus)
    await resolution.resolver.mergeVirtualDependencies({isLenient: lockfileOnly});

  const tree = await resolution.settle();

  resolution.passes.reportChanges();
  resolution.resolver.archives.reportDownloads(report);

  if (tree !== null && enforcePeers)
    enforce(project, findProblems(tree, resolution.autoInstaller), report);
}
