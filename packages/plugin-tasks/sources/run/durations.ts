/** Remembers how long steps took, so that the next run can start its longest chain first. */
import {getPredecessors} from '@yarn-skein/core/graph/Schedule';
import {invertEdges, measureChains} from '@yarn-skein/core/graph/traverse';
import type {Step, StepResult} from '@yarn-skein/core/run/types';
import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import {isPlainObject} from '@yarn-skein/install-state/internal/json';
import type {Project} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import type {PlanCommand} from '../plan/types';

import {getStateFolder, makeStateFolder} from './stateFolder';

const FILE_NAME = `durations.json`;
const MAX_ENTRIES = 50_000;

/** Differences of less than this many milliseconds are noise, and shouldn't shuffle the order from run to run. */
const RESOLUTION = 200;

const FORMAT: FileFormat<{durations: Record<string, number>}> = {
  version: 1,
  isValid: (data): data is {durations: Record<string, number>} => {
    return isPlainObject(data) && isPlainObject(data.durations) && Object.values(data.durations).every(Number.isFinite);
  },
};

function getKey({workspace, name, command, shellOrigin, argumentText}: PlanCommand): string {
  return [`${workspace.relativeCwd}#${name}`, shellOrigin === null ? `` : command, argumentText].filter(Boolean).join(` `);
}

/** Null if the file can't be read, or is a newer Skein's. The times are only hints, so the run goes on without them. */
function readDurations(project: Project): Map<string, number> | null {
  try {
    return new Map(Object.entries(readVersionedFile(ppath.join(getStateFolder(project), FILE_NAME), FORMAT)?.durations ?? {}));
  } catch {
    return null;
  }
}

/** Puts first the steps that have the longest chain behind them. Equals keep their order. */
export function sortByLongestChain(project: Project, steps: Array<Step>, commands: Map<Step, PlanCommand>): Array<Step> {
  const durations = readDurations(project);
  const times = new Map([...commands].map(([step, command]) => [step, durations?.get(getKey(command))]));

  const known = [...times.values()].filter(time => time !== undefined);
  const average = known.reduce((sum, time) => sum + time, 0) / Math.max(1, known.length);

  const weigh = (step: Step): number => step.internal ? 0 : Math.max(1, Math.round((times.get(step) ?? average) / RESOLUTION));
  const chains = measureChains(steps, invertEdges(steps, getPredecessors), weigh);

  return [...steps].sort((a, b) => chains.get(b)! - chains.get(a)!);
}

export function recordDurations(project: Project, results: Array<StepResult>, commands: Map<Step, PlanCommand>): void {
  const measured = results.filter(({step, status, cache}) => status === `passed` && cache?.status !== `hit` && commands.has(step));

  const durations = measured.length > 0 ? readDurations(project) : null;
  if (durations === null)
    return;

  for (const {step, duration} of measured) {
    const key = getKey(commands.get(step)!);

    // The entries stay in the order of their last use, so the limit drops the oldest.
    durations.delete(key);
    durations.set(key, Math.round(duration));
  }

  try {
    const data = {durations: Object.fromEntries([...durations].slice(-MAX_ENTRIES))};
    writeVersionedFile(ppath.join(makeStateFolder(project), FILE_NAME), FORMAT, data);
  } catch {
    // A read-only checkout or a full disk only costs the next run its order.
  }
}
