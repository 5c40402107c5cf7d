import {invertEdges} from '@yarn-skein/core/graph/traverse';
import {truncate} from '@yarn-skein/core/output/table';
import type {Step} from '@yarn-skein/core/run/types';

import type {PlanCommand} from './types';

const MAX_DETAIL_LENGTH = 32;

function listWords({command, shellOrigin, argumentText, env, assignments, cwd}: PlanCommand): Array<string> {
  return [
    ...`${shellOrigin === null ? `` : command} ${argumentText}`.split(/\s+/).filter(Boolean),
    ...Object.entries(env).map(([name, value]) => `${name}=${value}`.replace(/\s+/g, ` `)),
    ...assignments,
    ...cwd === null ? [] : [`in ${cwd.path}`],
  ];
}

/** Adds to each of several steps with one label the words that the others don't all have. */
function addDifferences(steps: Array<Step>, commands: Map<Step, PlanCommand>): void {
  const wordLists = steps.map(step => listWords(commands.get(step)!));
  const common = new Set(wordLists[0].filter(word => wordLists.every(words => words.includes(word))));

  for (const [index, step] of steps.entries()) {
    const detail = wordLists[index].filter(word => !common.has(word)).join(` `);
    step.label = `${step.label} ${truncate(detail, MAX_DETAIL_LENGTH)}`.trimEnd();
  }
}

/** Gives `build`, `build (2)` and so on. */
function numberRepeats(labels: Array<string>): Array<string> {
  const counts = new Map<string, number>();

  return labels.map(label => {
    const count = (counts.get(label) ?? 0) + 1;
    counts.set(label, count);
    return count > 1 ? `${label} (${count})` : label;
  });
}

/** Makes the label of each step its own. In JSON events, steps are only numbered. */
export function tellStepsApart(steps: Array<Step>, commands: Map<Step, PlanCommand>): void {
  const names = numberRepeats(steps.map(({label}) => label));
  const getNamesakes = invertEdges([...commands.keys()], ({label}) => [label]);

  for (const label of new Set(steps.map(({label}) => label)))
    if (getNamesakes(label).length > 1)
      addDifferences(getNamesakes(label), commands);

  const labels = numberRepeats(steps.map(({label}) => label));
  steps.forEach((step, index) => Object.assign(step, {name: names[index], label: labels[index]}));
}
