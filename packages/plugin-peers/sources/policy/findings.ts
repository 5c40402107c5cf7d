import {shorten, type Verbosity} from '@yarn-skein/core/output/shorten';
import {formatCount} from '@yarn-skein/core/output/text';
import {type Configuration, formatUtils, miscUtils} from '@yarnpkg/core';

import type {Diagnosis} from './problems';
import {formatFix} from './remedies';

/** The unmet peers that one fix settles. */
export type PeerFinding = Array<Diagnosis>;

export interface FindingOptions extends Verbosity {
  /** The command that shows what is left out. */
  verboseCommand: string;
}

export function countProblems({length}: Array<Diagnosis>): string {
  return formatCount(length, `unmet peer dependency`, `unmet peer dependencies`);
}

/** A cause is a peer that is missing, or one version of it that doesn't do, however many packages ask for it. */
export function groupByCause(diagnoses: Array<Diagnosis>): Array<PeerFinding> {
  const findings = new Map<string, PeerFinding>();

  for (const diagnosis of diagnoses) {
    const {problem: {peer, found}, remedy: {edit, rule}} = diagnosis;

    const cause = JSON.stringify([peer, found, edit?.action, edit?.remark, rule?.field]);
    miscUtils.getArrayWithDefault(findings, cause).push(diagnosis);
  }

  return [...findings.values()];
}

/** Only a few chains are shown. So that those differ, this moves the first chain of each requesting package to the front. */
function sortByNovelty(finding: PeerFinding): PeerFinding {
  const firsts = new Map<string, Diagnosis>();

  for (const diagnosis of finding)
    miscUtils.getFactoryWithDefault(firsts, diagnosis.problem.chain.at(-1)!, () => diagnosis);

  return [...new Set([...firsts.values(), ...finding])];
}

function formatChain(configuration: Configuration, {problem: {peer, wanted, chain, provider, optional}, provided}: Diagnosis): string {
  const paint = (text: string, type: formatUtils.Type): string => formatUtils.applyColor(configuration, text, type);

  const wish = `${optional ? `accepts` : `needs`} ${paint(peer, formatUtils.Type.NAME)} ${paint(wanted, formatUtils.Type.RANGE)}`;
  const state = provided === null ? `doesn't provide it` : `provides ${paint(provided, formatUtils.Type.REFERENCE)}`;

  return `${chain.join(` → `)} ${wish}, but ${provider} ${state}.`;
}

function formatTitle(configuration: Configuration, finding: PeerFinding): string {
  const {peer, found} = finding[0].problem;
  const name = formatUtils.applyColor(configuration, peer, formatUtils.Type.NAME);

  return `${name} ${found === null ? `is missing` : `${found} is out of range`} in ${finding.length} places:`;
}

/** The lines that tell of a finding. One with a single chain needs no title. */
export function formatFinding(configuration: Configuration, finding: PeerFinding, options: FindingOptions): Array<string> {
  const {shown, omitted} = shorten(options.isVerbose ? finding : sortByNovelty(finding), options);
  const refusals = new Set(shown.flatMap(({problem}) => problem.refusal ?? []));

  const [first, ...rest] = [
    ...finding.length > 1 ? [formatTitle(configuration, finding)] : [],
    ...shown.map(diagnosis => formatChain(configuration, diagnosis)),
    ...omitted > 0 ? [`…and ${omitted} more, which "${options.verboseCommand}" shows.`] : [],
    ...refusals,
    `Fix: ${formatFix(finding.map(({remedy}) => remedy), options)}`,
  ];

  return [first, ...rest.map(line => `  ${line}`)];
}
