/** Writes a plan's steps and edges for other tools. */
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import type {Step} from '@yarn-skein/core/run/types';
import {ppath} from '@yarnpkg/fslib';

import type {StepGraph} from '../plan/StepGraph';
import {listVisiblePredecessors} from '../plan/stepOrder';
import type {PlannedSteps} from '../run/PlannedSteps';

export const GRAPH_FORMATS = [`mermaid`, `dot`] as const;

export type GraphFormat = typeof GRAPH_FORMATS[number];

/** Arrows go the way that time does: from a step to those that wait for it. */
function listEdges(steps: Array<Step>): Array<[from: Step, to: Step]> {
  return steps.flatMap(step => listVisiblePredecessors(step).map((other): [Step, Step] => [other, step]));
}

function formatMermaid(steps: Array<Step>): Array<string> {
  const ids = new Map(steps.map((step, index) => [step, `step${index + 1}`]));

  // Even in quotes, Mermaid reads HTML, Markdown, and entities such as `#amp;`.
  const escape = (label: string): string => label.replace(/["<>&`\r\n]|#(?=\w+;)/g, letter => `#${letter.charCodeAt(0)};`);

  return [
    `flowchart LR`,
    ...steps.map(step => `  ${ids.get(step)}["${escape(step.label)}"]`),
    ...listEdges(steps).map(([from, to]) => `  ${ids.get(from)} --> ${ids.get(to)}`),
  ];
}

function formatDot(steps: Array<Step>): Array<string> {
  const quote = ({label}: Step): string => `"${label.replace(/["\\]/g, `\\$&`).replaceAll(`\n`, `\\n`)}"`;

  return [
    `digraph tasks {`,
    `  rankdir=LR;`,
    ...steps.map(step => `  ${quote(step)};`),
    ...listEdges(steps).map(([from, to]) => `  ${quote(from)} -> ${quote(to)};`),
    `}`,
  ];
}

export function formatGraph({steps}: StepGraph, format: GraphFormat): string {
  const visible = steps.filter(step => !step.internal);
  return `${(format === `dot` ? formatDot(visible) : formatMermaid(visible)).join(`\n`)}\n`;
}

/** One line for each step. Steps go by the names that a run's events give them. */
export function formatPlanAsJson({steps, commands}: StepGraph, planned: PlannedSteps): string {
  return formatJsonLines(steps.filter(step => !step.internal).map(step => {
    const view = commands.has(step) ? planned.view(commands.get(step)!) : null;

    return {
      type: view === null ? `services` : `step`,
      name: step.name,
      workspace: getWorkspaceName(step.workspace),
      waitsFor: listVisiblePredecessors(step).map(({name}) => name),
      ...view !== null && {
        script: view.name,
        command: view.command,
        args: view.args,
        env: view.env,
        cwd: ppath.relative(step.workspace.project.cwd, view.cwd) || `.`,
        persistent: step.persistent ?? false,
        meta: view.meta,
        prediction: view.prediction,
      },
    };
  }));
}
