import {findColorLevel, hasColors, isTerminal, makePaint} from '@yarn-skein/core/output/colors';
import {LinePrefixer, makeLabels} from '@yarn-skein/core/output/labels';
import {PipedOutput} from '@yarn-skein/core/output/PipedOutput';
import type {Printer} from '@yarn-skein/core/output/Printer';
import type {StreamName} from '@yarn-skein/core/output/Spool';
import {formatSummary} from '@yarn-skein/core/reporters/summary';
import type {Reporter, RunOutcome, Step, StepOutput, Turn} from '@yarn-skein/core/run/types';
import {setColorLevel} from '@yarn-skein/core/system/forcedColors';
import type {Configuration} from '@yarnpkg/core';

export interface OutputOptions {
  hideName?: boolean;
  group?: boolean;
  errorsOnly?: boolean;
  /** Other runs print at the same time, as under `--watch`, so no step is given the terminal. */
  sharesTerminal?: boolean;
}

export interface ReporterOptions extends OutputOptions {
  /** Under `yarn test`, the script itself: its output is passed on untouched, as Yarn would. */
  direct?: Set<Step>;
  /** Aborted when `--watch` stops the run in order to start it again. No summary is printed then. */
  signal?: AbortSignal;
}

/** Prints a run for people: labelled lines, then a summary. */
export class TaskReporter implements Reporter {
  readonly closed: AbortSignal;
  private readonly labels: Record<StreamName, Map<string, string>>;

  constructor(
    private readonly configuration: Configuration,
    private readonly printer: Printer,
    steps: Array<Step>,
    private readonly options: ReporterOptions,
  ) {
    const names = options.hideName ? [] : steps.filter(step => !step.internal && !options.direct?.has(step)).map(step => step.label);
    const {stdout, stderr} = printer.streams;

    this.closed = printer.closed;
    this.labels = {
      stdout: makeLabels(names, makePaint(configuration, stdout)),
      stderr: makeLabels(names, makePaint(configuration, stderr)),
    };
  }

  async start(step: Step, {alone, mayHaveTerminal}: Turn): Promise<StepOutput> {
    if (this.options.direct?.has(step)) {
      const {streams} = this.printer;

      await this.printer.flush();
      return {...streams, isTerminal: isTerminal(streams.stdout), finish: async () => {}};
    }

    const {errorsOnly, sharesTerminal} = this.options;
    const getsTerminal = mayHaveTerminal && isTerminal(this.printer.streams.stdout) && !errorsOnly && !sharesTerminal;

    return getsTerminal ? await this.handOverTerminal(step) : this.pipe(step, alone);
  }

  notify(line: string): void {
    void this.printer.print(`stderr`, `${line}\n`);
  }

  async end(outcome: RunOutcome): Promise<void> {
    const {configuration, printer, options: {direct, signal}} = this;

    const isPlainScript = direct !== undefined && outcome.results.every(({step}) => direct.has(step));
    const paint = makePaint(configuration, printer.streams.stderr);

    await printer.print(`stderr`, isPlainScript || signal?.aborted ? `` : formatSummary(outcome, paint, {shorten: true}));
  }

  private async handOverTerminal({label}: Step): Promise<StepOutput> {
    const {streams} = this.printer;

    const heading = makePaint(this.configuration, streams.stderr).bold(`▶ ${label}`);

    await this.printer.print(`stderr`, this.options.hideName ? `` : `${heading}\n`);
    return {...streams, isTerminal: true, finish: async () => {}};
  }

  private pipe({label}: Step, alone: boolean): StepOutput {
    const {configuration, printer, options: {group = false, errorsOnly = false}} = this;

    const output = new PipedOutput(printer, {
      alone,
      buffered: group || errorsOnly,
      makePrefixer: stream => new LinePrefixer(this.labels[stream].get(label) ?? ``, hasColors(configuration, printer.streams[stream])),
    });

    const colorLevel = findColorLevel(configuration, printer.streams.stdout);
    if (colorLevel !== undefined)
      setColorLevel(output.stdout, colorLevel);

    return {
      stdout: output.stdout,
      stderr: output.stderr,
      finish: async ({status}) => {
        await output.settle();

        if (errorsOnly && status !== `failed`)
          output.discard();
        else if (group && configuration.env.GITHUB_ACTIONS && !output.isEmpty)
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
