import {SkeinError} from '@yarn-skein/core/errors';
import type {Globs, GlobPattern} from '@yarn-skein/core/files/Globs';
import {joinName, listParents} from '@yarn-skein/core/files/names';
import {invertEdges} from '@yarn-skein/core/graph/traverse';
import type {PlannedRun, PlannedStep} from '@yarn-skein/core/run/plannedSteps';

import {isCached} from '../isCached';

import type {Declaration} from './Declaration';

/** Names that the first pattern matches, made so that they have a good chance to match the second too. */
function listSamples(pattern: GlobPattern, other: GlobPattern): Array<string> {
  const otherName = (other.rest || other.base).split(`/`).at(-1)!;
  const fillers = [`x`, otherName.replace(/[*?]/g, ``) || `x`, otherName.split(/[*.]/)[0] || `x`];

  // Each wildcard is replaced by something that it matches: `**/` by nothing, `?` by a letter, and `[ab]` by its first.
  const onlyStars = (pattern.rest || `*`).replaceAll(`**/`, ``).replaceAll(`?`, `x`).replace(/\[(.)[^\]]*\]/g, `$1`);
  const rests = fillers.map(filler => onlyStars.replace(/\*+/g, filler));

  return [pattern.base, other.base].flatMap(base => rests.map(rest => joinName(base, rest)));
}

/** A name that both lists match. Globs can't be intersected exactly, so likely names are tried. */
function findSharedName(a: Globs, b: Globs): string | undefined {
  const samples = a.included.flatMap(first => b.included.flatMap(second => {
    return [first.base, second.base, ...listSamples(first, second), ...listSamples(second, first)];
  }));

  return samples.find(name => a.matches(name) && b.matches(name));
}

/** Finds, for each step, the others whose outputs overlap its own. Two that could run at once are refused. */
export function findOverlaps(run: PlannedRun, declarations: Array<Declaration>): (step: PlannedStep) => Array<PlannedStep> {
  const startingAt = invertEdges(declarations, ({outputs}) => outputs.bases);
  const partners = new Map<PlannedStep, Array<PlannedStep>>();

  for (const {step, outputs} of declarations) {
    const suspects = new Set(outputs.bases.flatMap(base => [base, ...listParents(base), `.`]).flatMap(startingAt));

    for (const {step: other, outputs: otherOutputs} of suspects) {
      const name = other === step ? undefined : findSharedName(outputs, otherOutputs);
      if (name === undefined)
        continue;

      const mayClash = (isCached(step) || isCached(other)) && !step.isOmitted && !other.isOmitted;
      if (mayClash && !run.areOrdered(step, other)) {
        const problem = `the outputs of "${step.label}" and "${other.label}" overlap in ${name}, and nothing puts one after the other`;
        throw new SkeinError(`${step.locate(`outputs`)}: ${problem}. Give each its own files, or make one depend on the other.`);
      }

      partners.set(step, [...partners.get(step) ?? [], other]);
      partners.set(other, [...partners.get(other) ?? [], step]);
    }
  }

  return step => partners.get(step) ?? [];
}
