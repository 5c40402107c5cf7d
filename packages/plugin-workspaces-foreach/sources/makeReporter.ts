import {isTerminal, makePaint} from '@yarn-skein/core/output/colors';
import type {Printer} from '@yarn-skein/core/output/Printer';
import {JsonReporter} from '@yarn-skein/core/reporters/JsonReporter';
import {ProgressReporter} from '@yarn-skein/core/reporters/ProgressReporter';
import type {Reporter, Step} from '@yarn-skein/core/run/types';
import type {Configuration} from '@yarnpkg/core';

import {ForeachReporter} from './ForeachReporter';
import {type ForeachOptions, isTopological} from './options';
import {getStockBehavior} from './stockBehavior';

interface ReportedRun {
  steps: Array<Step>;
  /** Describes the cycle that has kept some workspaces out of the run. */
  cycle: string | null;
  getQueuedCount(): number;
}

/** 1 gives prefixes, and 2 timings as well. */
function getVerbosity({verbose}: ForeachOptions, printer: Printer): number {
  if (verbose === undefined)
    return isTerminal(printer.streams.stdout) ? 2 : 0;

  return verbose > 0 && !getStockBehavior().countsVerbosity ? 2 : verbose;
}

/** Stock foreach's format or JSON, with a progress line and notices of stalls if the run is parallel. */
export function makeReporter(configuration: Configuration, printer: Printer, options: ForeachOptions, run: ReportedRun): Reporter {
  const {stdout, stderr} = printer.streams;
  const {json, errorsOnly} = options;

  const parallel = options.jobs > 1;
  const buffered = parallel && !options.interlaced;
  const verbosity = getVerbosity(options, printer);

  const reporter = json ? new JsonReporter(printer) : new ForeachReporter(configuration, printer, {
    parallel, buffered, errorsOnly,
    cycle: run.cycle,
    topological: isTopological(options),
    prefix: options.prefix ?? verbosity > 0,
    handsOverTerminal: options.prefix === false && !parallel && !errorsOnly && isTerminal(stdout),
    timing: verbosity > 1,
  });

  if (!parallel)
    return reporter;

  return new ProgressReporter(reporter, printer, {
    total: run.steps.filter(step => !step.internal).length,
    paint: makePaint(configuration, stderr),
    live: !json && (buffered || errorsOnly) && isTerminal(stdout) && isTerminal(stderr),
    stall: {commandLine: options.argv.join(` `), unit: `workspace`, hint: `If the running scripts never end, use -j unlimited.`},
    getQueuedCount: run.getQueuedCount,
  });
}
