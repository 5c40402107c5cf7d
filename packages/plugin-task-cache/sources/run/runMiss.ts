import {showName} from '@yarn-skein/core/files/names';
import type {ObservedEvent} from '@yarn-skein/core/observer/events';
import {Observer} from '@yarn-skein/core/observer/Observer';
import type {StepExecution, StepExecutor} from '@yarn-skein/core/run/plannedSteps';

import {runObserved} from '../observe/runObserved';
import {canTrace, withStrace} from '../observe/strace';
import type {StepEvent} from '../observe/Usage';
import {noteEndedScript} from '../scriptCount';
import type {SavedResult} from '../store/format';
import {noteResult} from '../watch/results';

import type {Audit} from './Audit';
import {LogRecorder} from './Log';
import type {Lookup} from './Lookup';
import {Recording, type StepRecord} from './Recording';

const MAX_NAMED_FILES = 3;

export interface CacheMiss {
  lookup: Lookup;
  unrelated: SavedResult[`unrelated`];
  /** If there is one, it gets the findings, and nothing is saved. */
  audit: Audit | null;
  /** Prints a line among the step's output. */
  note(line: string): void;
}

function tellOfUndeclaredOutputs({lookup, note}: CacheMiss, {undeclaredOutputs}: StepRecord): void {
  const names = [...new Set(undeclaredOutputs)].map(name => showName(name, lookup.declaration.folder));
  if (names.length === 0)
    return;

  const more = names.length > MAX_NAMED_FILES ? ` and ${names.length - MAX_NAMED_FILES} more` : ``;
  const list = names.slice(0, MAX_NAMED_FILES).join(`, `) + more;

  note(`cache: it wrote ${list}, which "outputs" doesn't declare and a hit can't restore`);
}

async function save(miss: CacheMiss, report: StepRecord, log: LogRecorder, duration: number): Promise<void> {
  const {conditions, wide, unrelated, readsOutputs, outputs, unchecked, objections: [objection]} = report;
  const {stored} = log;

  tellOfUndeclaredOutputs(miss, report);

  if (objection !== undefined) {
    const mayBeItsOwn = report.isNative && report.changed.length > 0;
    miss.note(`cache: not saved, as ${objection}${mayBeItsOwn ? `; if the step writes that, add it to "outputs"` : ``}`);
  } else if (stored === null) {
    miss.note(`cache: not saved, as its log is too long`);
  } else {
    unchecked.forEach(text => miss.note(`cache: it ${text}`));
    await miss.lookup.save({conditions, wide, unrelated, readsOutputs, outputs, unchecked, log: stored, duration});
  }
}

/** Gives the function that runs a cached step for real, and saves its result if that is safe. Only the preparation may throw. */
export function prepareMiss(miss: CacheMiss, execution: StepExecution): (executor: StepExecutor) => Promise<number> {
  const {lookup, audit, note} = miss;
  const {run: {project: {configuration}, options}, step, signal} = execution;

  const observer = new Observer(configuration);
  const recording = new Recording(lookup, miss.unrelated);
  const log = new LogRecorder(configuration, execution, options.outputLogs === `errors`);

  const isTraced = audit !== null && canTrace();

  const conclude = async (events: Array<StepEvent> | null, duration: number): Promise<void> => {
    try {
      if (events === null)
        throw new Error(`it couldn't be watched`);

      const report = recording.conclude(events);
      noteResult(lookup.subject, report);

      if (audit !== null)
        audit.add(lookup, report, isTraced);
      else
        await save(miss, report, log, duration);
    } catch (error) {
      audit?.noteFailure();
      note(`cache: not ${audit === null ? `saved` : `audited`}, as ${(error as Error).message}`);
    }
  };

  return async executor => {
    const traced: Array<ObservedEvent> = [];
    const start: StepExecutor = isTraced ? overrides => withStrace(step.cwd, traced, () => executor(overrides)) : executor;

    const startedAt = performance.now();
    let hasPassed = false;

    // A step that has the terminal gets a Ctrl-C itself. It may then leave half its work, and still exit with 0.
    let hadCtrlC = false;
    const onCtrlC = (): boolean => hadCtrlC = true;
    process.on(`SIGINT`, onCtrlC);

    try {
      const {exitCode, events} = await runObserved(start, lookup.subject, log, observer);
      const duration = Math.round(performance.now() - startedAt);

      await log.flush();
      noteEndedScript();

      hasPassed = exitCode === 0;
      if (hasPassed && !signal.aborted && !hadCtrlC)
        await conclude(events && [...events, ...traced], duration);

      return exitCode;
    } finally {
      process.off(`SIGINT`, onCtrlC);

      if (!hasPassed && !signal.aborted)
        log.release();
    }
  };
}
