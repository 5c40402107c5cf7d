import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import fs from 'fs';

export function isCached({meta}: PlannedStep): boolean {
  return meta !== null && !meta.persistent && (meta.cache ?? meta.outputs !== undefined);
}

/** The log of the observer that is watching this very Yarn, if a cached step has started it. */
export function getOuterLog(): string | undefined {
  const log = process.env.SKEIN_OBSERVER_LOG;
  return log !== undefined && fs.existsSync(log) ? log : undefined;
}
