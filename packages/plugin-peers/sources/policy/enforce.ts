import {SkeinError} from '@yarn-skein/core/errors';
import {type Configuration, MessageName, type Report} from '@yarnpkg/core';

import type {SettledPeers} from '../resolution/PeerResolution';

import {countProblems, formatFinding, groupByCause} from './findings';
import {diagnose, type Diagnosis} from './problems';

/** How the command that is installing wants its output. */
export interface PeerReportStyle {
  json: boolean;
  isVerbose: boolean;
}

function getMessageName({problem}: Diagnosis): MessageName {
  return problem.type === `missing` ? MessageName.MISSING_PEER_DEPENDENCY : MessageName.INCOMPATIBLE_PEER_DEPENDENCY;
}

function listMessages(configuration: Configuration, diagnoses: Array<Diagnosis>, style: PeerReportStyle): Array<[MessageName, string]> {
  // A program that reads the report gets every problem, each with its own fix.
  const findings = style.json ? diagnoses.map(diagnosis => [diagnosis]) : groupByCause(diagnoses);

  return findings.flatMap(finding => {
    const lines = formatFinding(configuration, finding, {isVerbose: style.isVerbose, verboseCommand: `yarn install --verbose`});
    return lines.map((line): [MessageName, string] => [getMessageName(finding[0]), line]);
  });
}

/** Reports an install's unmet peers. Failing here comes before anything is written, so the next install fails in the same way. */
export function enforce(settled: SettledPeers, report: Report, style: PeerReportStyle): void {
  const {tree: {project: {configuration}, requirements}, plan} = settled;
  const isStrict = configuration.get(`strictPeerDependencies`);

  const diagnoses = diagnose(settled);
  const fatal = diagnoses.filter(({problem}) => isStrict || problem.strict);

  for (const [name, text] of listMessages(configuration, fatal, style))
    report.reportError(name, text);

  if (fatal.length > 0) {
    const reason = isStrict ? `strictPeerDependencies is on` : `strict peers have to be met`;
    throw new SkeinError(`The install stops at ${countProblems(fatal)}, as ${reason}.`, getMessageName(fatal[0]));
  }

  for (const [name, text] of listMessages(configuration, diagnoses.filter(({isSeenByYarn}) => !isSeenByYarn), style))
    report.reportWarning(name, text);

  for (const refusal of new Set(requirements.flatMap(requirement => plan.autoInstaller.explainRefusal(requirement) ?? [])))
    report.reportWarning(MessageName.MISSING_PEER_DEPENDENCY, refusal);
}
