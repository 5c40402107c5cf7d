import {getPredecessors} from '../graph/Schedule';
import {measureChains} from '../graph/traverse';
import type {RunOutcome, Step, StepResult, StepStatus} from '../run/types';

import type {Paint} from './colors';
import {formatDuration} from './formatDuration';
import {formatTable} from './table';

const STATUS_STYLES = {
  passed: {mark: `✓`, color: `green`},
  failed: {mark: `✗`, color: `red`},
  killed: {mark: `■`, color: `yellow`},
  skipped: {mark: `-`, color: `gray`},
} as const;

export function countResults(results: Array<StepResult>): Record<StepStatus, number> {
  const counts = {passed: 0, failed: 0, killed: 0, skipped: 0};

  for (const {status} of results)
    counts[status]++;

  return counts;
}

/** The chain of steps, each waiting for the one before, that took longest. No number of jobs beats it. */
export function findCriticalPath(results: Array<StepResult>): Array<StepResult> {
  const ran = new Map(results.filter(({status}) => status !== `skipped`).map(result => [result.step, result]));
  const totals = measureChains<Step>(ran.keys(), getPredecessors, step => ran.get(step)?.duration ?? 0);
  const heaviest = (steps: Array<Step>): Step | undefined => steps.reduce((best, step) => totals.get(step)! > totals.get(best)! ? step : best, steps[0]);

  const path: Array<StepResult> = [];
  for (let step = heaviest([...ran.keys()]); step; step = heaviest(getPredecessors(step)))
    if (ran.has(step))
      path.push(ran.get(step)!);

  return path.reverse();
}

export function describeExit({exitCode, signal}: Pick<StepResult, `exitCode` | `signal`>): string {
  return signal ? `signal ${signal}` : `exit code ${exitCode}`;
}

function formatVerdict({firstFailure, interruption}: RunOutcome, paint: Paint): Array<string> {
  if (interruption)
    return [paint.yellow(`Interrupted by ${interruption}`)];
  if (firstFailure)
    return [paint.red(`${paint.bold(firstFailure.step.label)} failed${firstFailure.reason ? `` : ` with ${describeExit(firstFailure)}`}`)];

  return [];
}

/** Each step's result and time, the totals, and what made the run fail. */
export function formatSummary(outcome: RunOutcome, paint: Paint): string {
  const {results, duration} = outcome;

  const table = formatTable(results.map(result => {
    const {mark, color} = STATUS_STYLES[result.status];

    return [
      `${paint[color](mark)} ${result.step.label}`,
      paint[color](result.status),
      result.status === `skipped` ? `` : paint.gray(formatDuration(result.duration)),
      result.status === `failed` && !result.reason ? describeExit(result) : ``,
    ];
  }));

  const counts = Object.entries(countResults(results)).filter(([, count]) => count > 0).map(([status, count]) => `${count} ${status}`);
  const lines = [`${counts.join(`, `) || `Nothing ran`} in ${formatDuration(duration)}`];

  const path = findCriticalPath(results);
  if (path.length > 1 && path.length < results.length) {
    const total = path.reduce((sum, result) => sum + result.duration, 0);
    lines.push(paint.gray(`Critical path: ${path.map(({step}) => step.label).join(` → `)} (${formatDuration(total)})`));
  }

  lines.push(...formatVerdict(outcome, paint), ...results.flatMap(({reason}) => reason ?? []));

  return `\n${table}${lines.join(`\n`)}\n`;
}
