import {StringDecoder} from 'string_decoder';

import {getWorkspaceName} from '../config/workspaces';
import {LineStream} from '../output/LineStream';
import type {Printer} from '../output/Printer';
import type {StreamName} from '../output/Spool';
import {formatJsonLines} from '../output/text';
import type {Reporter, RunOutcome, Step, StepOutput, StepResult} from '../run/types';

import {countResults, findCriticalPath} from './summary';

function identify(step: Step): object {
  return {name: step.name ?? step.label, workspace: getWorkspaceName(step.workspace)};
}

function describeResult({step, status, exitCode, signal, duration, cache, reason}: StepResult): object {
  return {...identify(step), status, exitCode, signal, duration: Math.round(duration), cache: cache?.status ?? null, reason};
}

/** Prints a run as NDJSON events on stdout. */
export class JsonReporter implements Reporter {
  readonly closed: AbortSignal;

  constructor(private readonly printer: Printer) {
    this.closed = printer.closed;
  }

  async start(step: Step): Promise<StepOutput> {
    await this.emit([{type: `start`, ...identify(step)}]);

    const stdout = this.makeStream(step, `stdout`);
    const stderr = this.makeStream(step, `stderr`);

    return {
      stdout,
      stderr,
      finish: async result => {
        await Promise.all([stdout.flushLines(), stderr.flushLines()]);
        await this.emit([{type: `finish`, ...describeResult(result)}]);
      },
    };
  }

  notify(line: string): void {
    void this.printer.print(`stderr`, `${line}\n`);
  }

  async end({results, exitCode, firstFailure, interruption, duration}: RunOutcome): Promise<void> {
    const skipped = results.filter(({status}) => status === `skipped`);

    await this.emit([...skipped.map(result => ({type: `finish`, ...describeResult(result)})), {
      type: `summary`,
      exitCode,
      ...countResults(results),
      failure: firstFailure && describeResult(firstFailure),
      interruption,
      duration: Math.round(duration),
      criticalPath: findCriticalPath(results).map(({step}) => step.name ?? step.label),
    }]);
  }

  private makeStream(step: Step, stream: StreamName): LineStream {
    const decoder = new StringDecoder();
    const event = {type: `output`, ...identify(step), stream};

    return new LineStream(chunk => {
      const lines = decoder.write(chunk).split(`\n`);
      const fragment = lines.pop()!;

      return this.emit([...lines.map(text => ({...event, text})), ...fragment === `` ? [] : [{...event, text: fragment, partial: true}]]);
    });
  }

  private emit(events: Array<object>): Promise<void> {
    return this.printer.print(`stdout`, formatJsonLines(events));
  }
}
