import type {PlannedRun} from '@yarn-skein/core/run/plannedSteps';
import type {Hooks} from '@yarnpkg/core';

import {getOuterLog, isCached} from './isCached';
import type {CacheRun} from './run/CacheRun';
import {noteEndedScript} from './scriptCount';

const cacheRuns = new WeakMap<PlannedRun, CacheRun>();

/** A step inside a cached step just runs: if it were restored, the outer one couldn't see what it depends on. */
function usesCache({project: {configuration}, steps, options}: PlannedRun): boolean {
  const isOn = configuration.get(`enableTaskCache`) && steps.some(isCached);
  return (isOn || options.audit === true) && getOuterLog() === undefined;
}

export const hooks: Hooks = {
  async inspectPlan(run) {
    if (!usesCache(run))
      return;

    const {CacheRun} = await import(`./run/CacheRun`);
    cacheRuns.set(run, await CacheRun.open(run));
  },

  async wrapStepExecution(executor, execution) {
    const cacheRun = cacheRuns.get(execution.run);
    return cacheRun === undefined ? executor : () => cacheRun.execute(executor, execution);
  },

  async finishPlan(exitCode, run) {
    return cacheRuns.get(run)?.finish(exitCode) ?? exitCode;
  },

  async wrapScriptExecution(executor, _project, _locator, _name, {script}) {
    const outerLog = getOuterLog();

    if (outerLog !== undefined) {
      const {reportNestedScript} = await import(`./observe/commandText`);
      reportNestedScript(outerLog, script);
    }

    return () => executor().finally(noteEndedScript);
  },

  async watchPlan(_previous, session) {
    const {watchPlan} = await import(`./watch/WatchLoop`);
    return await watchPlan(session);
  },
};
