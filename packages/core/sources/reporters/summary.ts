import {getPredecessors} from '../graph/Schedule';
import {measureChains} from '../graph/traverse';
import type {Paint} from '../output/colors';
import {formatDuration} from '../output/formatDuration';
import {formatTable} from '../output/table';
import {formatCount} from '../output/text';
import type {RunOutcome, Step, StepResult, StepStatus} from '../run/types';

/** A summary of more steps than this only shows the failures, and so many of the slowest. */
const MAX_ROWS = 20;
const SLOWEST_COUNT = 5;

const MAX_PATH_LENGTH = 8;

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

  const heaviest = (steps: Array<Step>): Step | undefined => {
    return steps.reduce((best, step) => totals.get(step)! > totals.get(best)! ? step : best, steps[0]);
  };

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

/** The slowest of the steps that passed, then the failures, which are best left nearest to the prompt. */
function pickNotable(results: Array<StepResult>): Array<StepResult> {
  const slowest = results.filter(({status}) => status === `passed`).sort((a, b) => b.duration - a.duration);
  return [...slowest.slice(0, SLOWEST_COUNT), ...results.filter(({status}) => status === `failed`)];
}

function formatPath(path: Array<StepResult>): string {
  const labels = path.map(({step}) => step.label);
  const kept = MAX_PATH_LENGTH / 2 - 1;

  if (labels.length > MAX_PATH_LENGTH)
    labels.splice(kept, labels.length - 2 * kept, `${labels.length - 2 * kept} more`);

  return labels.join(` → `);
}

function formatCacheUse(results: Array<StepResult>): Array<string> {
  const cached = results.flatMap(({cache}) => cache ?? []);
  const hits = cached.filter(({status}) => status === `hit`);

  const saved = hits.length > 0 ? `, ${formatDuration(hits.reduce((sum, {timeSaved = 0}) => sum + timeSaved, 0))} saved` : ``;
  const misses = formatCount(cached.length - hits.length, `miss`, `misses`);

  return cached.length > 0 ? [`Cache: ${formatCount(hits.length, `hit`)}, ${misses}${saved}`] : [];
}

/** Each step's result and time, the totals, and what made the run fail. */
export function formatSummary(outcome: RunOutcome, paint: Paint, {shorten = false} = {}): string {
  const {results, duration} = outcome;

  const shown = shorten && results.length > MAX_ROWS ? pickNotable(results) : results;
  const rest = shown.length < results.length ? paint.gray(`… and ${formatCount(results.length - shown.length, `other step`)}\n`) : ``;

  const table = formatTable(shown.map(result => {
    const {mark, color} = STATUS_STYLES[result.status];

    return [
      `${paint[color](mark)} ${result.step.label}`,
      paint[color](result.status),
      result.status === `skipped` ? `` : paint.gray(formatDuration(result.duration)),
      result.status === `failed` && !result.reason ? describeExit(result) : result.cache?.status === `hit` ? paint.gray(`cached`) : ``,
    ];
  }));

  const counts = Object.entries(countResults(results)).filter(([, count]) => count > 0).map(([status, count]) => `${count} ${status}`);
  const lines = [`${counts.join(`, `) || `Nothing ran`} in ${formatDuration(duration)}`, ...formatCacheUse(results)];

  const path = findCriticalPath(results);
  if (path.length > 1 && path.length < results.length) {
    const total = path.reduce((sum, result) => sum + result.duration, 0);
    lines.push(paint.gray(`Critical path: ${formatPath(path)} (${formatDuration(total)})`));
  }

  lines.push(...formatVerdict(outcome, paint), ...results.flatMap(({reason}) => reason ?? []));

  return `\n${table}${rest}${lines.join(`\n`)}\n`;
}
