import {formatCount} from '@yarn-skein/core/output/text';
import {type Configuration, formatUtils} from '@yarnpkg/core';

import type {Problem} from './problems';

export function countProblems({length}: Array<Problem>): string {
  return formatCount(length, `unmet peer dependency`, `unmet peer dependencies`);
}

/** The lines that tell of a problem. */
export function formatProblem(configuration: Configuration, {peer, wanted, found, chain, provider, optional, refusal, fix}: Problem): Array<string> {
  const paint = (text: string, type: formatUtils.Type): string => formatUtils.applyColor(configuration, text, type);

  const wish = `${optional ? `accepts` : `needs`} ${paint(peer, formatUtils.Type.NAME)} ${paint(wanted, formatUtils.Type.RANGE)}`;
  const state = found === null ? `doesn't provide it` : `provides ${paint(found, formatUtils.Type.REFERENCE)}`;

  return [
    `${chain.join(` → `)} ${wish}, but ${provider} ${state}.`,
    ...refusal === null ? [] : [`  ${refusal}`],
    `  Fix: ${fix}`,
  ];
}
