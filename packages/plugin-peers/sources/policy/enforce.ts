import {SkeinError} from '@yarn-skein/core/errors';
import {getCommand} from '@yarn-skein/core/seams/command';
import {type Configuration, MessageName, type Report} from '@yarnpkg/core';

import type {Outcome} from '../resolution/PeerResolution';

import {countProblems, formatFinding, groupByCause} from './findings';
import {diagnose, type Diagnosis} from './problems';

function getMessageName({problem}: Diagnosis): MessageName {
  return problem.type === `missing` ? MessageName.MISSING_PEER_DEPENDENCY : MessageName.INCOMPATIBLE_PEER_DEPENDENCY;
}

function listMessages(configuration: Configuration, diagnoses: Array<Diagnosis>): Array<[MessageName, string]> {
  const {json = false, verbose = false} = (getCommand(configuration) ?? {}) as {json?: boolean, verbose?: boolean};

  // A program that reads the report gets every problem, each with its own fix.
  const findings = json ? diagnoses.map(diagnosis => [diagnosis]) : groupByCause(diagnoses);

  return findings.flatMap(finding => {
    const lines = formatFinding(configuration, finding, {isVerbose: verbose, verboseCommand: `yarn install --verbose`});
    return lines.map((line): [MessageName, string] => [getMessageName(finding[0]), line]);
  });
}

/** Reports an install's unmet peers. Failing here comes before anything is written, so the next install fails in the same way. */
export function enforce(outcome: Outcome, report: Report): void {
  const {tree: {project: {configuration}, requirements}, plan} = outcome;
  const isStrict = configuration.get(`strictPeerDependencies`);

  const diagnoses = diagnose(outcome);
  const fatal = diagnoses.filter(({problem}) => isStrict || problem.strict);

  for (const [name, text] of listMessages(configuration, fatal))
    report.reportError(name, text);

  if (fatal.length > 0) {
    const reason = isStrict ? `strictPeerDependencies is on` : `strict peers have to be met`;
    throw new SkeinError(`The install stops at ${countProblems(fatal)}, as ${reason}.`, getMessageName(fatal[0]));
  }

  for (const [name, text] of listMessages(configuration, diagnoses.filter(({isSeenByYarn}) => !isSeenByYarn)))
    report.reportWarning(name, text);

  for (const refusal of new Set(requirements.flatMap(requirement => plan.autoInstaller.explainRefusal(requirement) ?? [])))
    report.reportWarning(MessageName.MISSING_PEER_DEPENDENCY, refusal);
}
