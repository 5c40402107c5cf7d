import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import {npath, type PortablePath, xfs} from '@yarnpkg/fslib';

export function isCached({meta}: PlannedStep): boolean {
  return meta !== null && !meta.persistent && (meta.cache ?? meta.outputs !== undefined);
}

/** The log of the observer that is watching this very Yarn, if a cached step has started it. */
export function getOuterLog(): PortablePath | undefined {
  if (process.env.SKEIN_OBSERVER_LOG === undefined)
    return undefined;

  // That step removes its log when it ends, while a background script that it has started may go on.
  const log = npath.toPortablePath(process.env.SKEIN_OBSERVER_LOG);
  return xfs.existsSync(log) ? log : undefined;
}
