import {getColorVariables, hasColors, isTerminal, makePaint} from '@yarn-skein/core/output/colors';
import {LinePrefixer, makeLabels} from '@yarn-skein/core/output/labels';
import {PipedOutput} from '@yarn-skein/core/output/PipedOutput';
import type {Printer} from '@yarn-skein/core/output/Printer';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {formatSummary} from '@yarn-skein/core/output/summary';
import type {Reporter, RunOutcome, Step, StepOutput} from '@yarn-skein/core/run/types';
import type {Configuration} from '@yarnpkg/core';

export interface OutputOptions {
  hideName?: boolean;
  group?: boolean;
  errorsOnly?: boolean;
}

/** Prints a run for people: labelled lines, then a summary. */
export class TaskReporter implements Reporter {
  readonly closed: AbortSignal;
  private readonly labels: Record<StreamName, Map<string, string>>;

  constructor(private readonly configuration: Configuration, private readonly printer: Printer, steps: Array<Step>, private readonly options: OutputOptions) {
    const names = options.hideName ? [] : steps.filter(step => !step.internal).map(step => step.label);
    const {stdout, stderr} = printer.streams;

    this.closed = printer.closed;
    this.labels = {stdout: makeLabels(names, makePaint(configuration, stdout)), stderr: makeLabels(names, makePaint(configuration, stderr))};
  }

  async start(step: Step, alone: boolean): Promise<StepOutput> {
    return alone && isTerminal(this.printer.streams.stdout) && !this.options.errorsOnly
      ? await this.handOverTerminal(step)
      : this.pipe(step);
  }

  async end(outcome: RunOutcome): Promise<void> {
    await this.printer.print(`stderr`, formatSummary(outcome, makePaint(this.configuration, this.printer.streams.stderr)));
  }

  private async handOverTerminal({label}: Step): Promise<StepOutput> {
    const {streams} = this.printer;

    await this.printer.print(`stderr`, this.options.hideName ? `` : `${makePaint(this.configuration, streams.stderr).bold(`▶ ${label}`)}\n`);
    return {...streams, env: {}, finish: async () => {}};
  }

  private pipe({label}: Step): StepOutput {
    const {configuration, printer, options: {group = false, errorsOnly = false}} = this;

    const output = new PipedOutput(printer, {
      buffered: group || errorsOnly,
      makePrefixer: stream => new LinePrefixer(this.labels[stream].get(label) ?? ``, hasColors(configuration, printer.streams[stream])),
    });

    return {
      stdout: output.stdout,
      stderr: output.stderr,
      env: getColorVariables(configuration, printer.streams.stdout),
      finish: async ({status}) => {
        await output.settle();

        if (errorsOnly && status !== `failed`)
          output.discard();
        else if (group && process.env.GITHUB_ACTIONS && !output.isEmpty)
          this.releaseFolded(label, output);
        else
          output.release();

        await printer.flush();
      },
    };
  }

  private releaseFolded(label: string, output: PipedOutput): void {
    void this.printer.print(`stdout`, `::group::${label.replace(/[%\r\n]/g, encodeURIComponent)}\n`);
    output.release();
    void this.printer.print(`stdout`, `::endgroup::\n`);
  }
}
