import {SkeinError} from '@yarn-skein/core/errors';
import type {ResolutionOptions} from '@yarn-skein/core/seams/resolution';
import {MessageName, type Project, type Report} from '@yarnpkg/core';

import {countProblems, formatProblem} from '../policy/formatProblem';
import {findProblems, type Problem} from '../policy/problems';
import {readRules, type Rules} from '../policy/Rules';

import {type Outcome, PeerResolution} from './PeerResolution';
import {getFocus} from './prepareFocus';

export interface PeerInstallOptions {
  /** False if the command reports unmet peers by itself. An install hands its options on to the resolution. */
  enforcePeers?: boolean;
}

function getMessageName({type}: Problem): MessageName {
  return type === `missing` ? MessageName.MISSING_PEER_DEPENDENCY : MessageName.INCOMPATIBLE_PEER_DEPENDENCY;
}

/** Failing here comes before anything is written, so the next install fails in the same way. */
function enforce({tree, plan}: Outcome, report: Report): void {
  const {configuration} = tree.project;
  const isStrict = configuration.get(`strictPeerDependencies`);

  const problems = findProblems({tree, plan});
  const fatal = problems.filter(problem => isStrict || problem.strict);

  for (const problem of fatal)
    formatProblem(configuration, problem).forEach(line => report.reportError(getMessageName(problem), line));

  if (fatal.length > 0)
    throw new SkeinError(`The install stops at ${countProblems(fatal)}, as ${isStrict ? `strictPeerDependencies is on` : `strict peers have to be met`}.`, getMessageName(fatal[0]));

  // Yarn warns of the others by itself, but it never checks a workspace that is on its own.
  for (const problem of problems.filter(({chain}) => chain.length === 1))
    formatProblem(configuration, problem).forEach(line => report.reportWarning(getMessageName(problem), line));

  for (const refusal of new Set(tree.requirements.flatMap(requirement => plan.autoInstaller.explainRefusal(requirement) ?? [])))
    report.reportWarning(MessageName.MISSING_PEER_DEPENDENCY, refusal);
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
  const resolution = new PeerResolution(project, options, {rules: readRulesIfValid(project), relays: `asked`, focus});

  if (!focus)
    await resolution.resolver.mergeVirtualDependencies({isLenient: lockfileOnly});

  const outcome = await resolution.settle();

  resolution.passes.reportChanges();
  resolution.resolver.archives.reportDownloads(report);

  if (outcome !== null && enforcePeers)
    enforce(outcome, report);
}
