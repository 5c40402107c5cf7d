import {invertEdges, measureChains} from '@yarn-skein/core/graph/traverse';
import type {RunOptions} from '@yarn-skein/core/run/Run';
import type {Step, StepResult} from '@yarn-skein/core/run/types';
import {nodeUtils} from '@yarnpkg/core';

import type {ForeachCommand} from './commands/foreach';
import {getStockBehavior} from './stockBehavior';

export function getJobs({parallel, jobs}: ForeachCommand): number {
  if (!parallel)
    return 1;

  return jobs === `unlimited` ? Infinity : Number(jobs) || Math.max(2, Math.ceil(nodeUtils.availableParallelism() / 2));
}

/** Puts first the steps that have the longest chain waiting behind them. Equals keep their order. */
export function prioritize(steps: Array<Step>): Array<Step> {
  const chains = measureChains(steps, invertEdges(steps, step => step.needs));
  return [...steps].sort((a, b) => chains.get(b)! - chains.get(a)!);
}

/** A script that exits with 130 has had a Ctrl-C of its own, and stock foreach ends there with the same code. */
export function isCancellation({exitCode, signal}: StepResult): boolean {
  return exitCode === 130 && signal === null;
}

export function getFailurePolicy(options: ForeachCommand, steps: Array<Step>): RunOptions[`afterFailure`] {
  if (options.bail)
    return `kill`;

  const isTopological = options.topological || options.topologicalDev;
  if (options.keepGoing || !(isTopological || getStockBehavior().stopsAtFailure))
    return (_, failure) => !isCancellation(failure);
  if (getJobs(options) === 1)
    return () => false;

  // Stock foreach finishes the wave in which a workspace fails, so whatever it would have run still runs.
  const waves = measureChains(steps, step => step.needs, step => step.internal ? 0 : 1);
  return (candidate, failure) => !isCancellation(failure) && waves.get(candidate)! <= waves.get(failure.step)!;
}
