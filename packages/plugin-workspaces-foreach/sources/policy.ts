import {invertEdges, measureChains} from '@yarn-skein/core/graph/traverse';
import type {RunOptions} from '@yarn-skein/core/run/Run';
import type {Step, StepResult} from '@yarn-skein/core/run/types';

import {type ForeachOptions, isTopological} from './options';
import {getStockBehavior} from './stockBehavior';

/** Puts first the steps that have the longest chain waiting behind them. Equals keep their order. */
export function prioritize(steps: Array<Step>): Array<Step> {
  const chains = measureChains(steps, invertEdges(steps, step => step.needs));
  return [...steps].sort((a, b) => chains.get(b)! - chains.get(a)!);
}

/** A script that exits with 130 has had a Ctrl-C of its own, and stock foreach ends there with the same code. */
function isCancellation({exitCode, signal}: StepResult): boolean {
  return exitCode === 130 && signal === null;
}

export function getExitCode(failures: Array<StepResult>, {hasCycle}: {hasCycle: boolean}): number {
  if (failures.some(isCancellation))
    return 130;

  return failures.length > 0 || hasCycle ? 1 : 0;
}

/** Decides which steps may still start once one has failed. */
export function getFailurePolicy(options: ForeachOptions, steps: Array<Step>): RunOptions[`afterFailure`] {
  if (options.bail)
    return `kill`;

  const stopsAtFailure = isTopological(options) || getStockBehavior().stopsAtFailure;
  if (options.keepGoing || !stopsAtFailure)
    return (_, failure) => !isCancellation(failure);
  if (options.jobs === 1)
    return () => false;

  // Stock foreach runs in waves of workspaces whose dependencies are done, and finishes the wave in which one fails.
  // Steps of that wave and of earlier ones still start here, so that no less runs than in stock Yarn.
  const waves = measureChains(steps, step => step.needs, step => step.internal ? 0 : 1);
  return (candidate, failure) => !isCancellation(failure) && waves.get(candidate)! <= waves.get(failure.step)!;
}
