import {hasColors, isTerminal} from '@yarn-skein/core/output/colors';
import {LinePrefixer} from '@yarn-skein/core/output/labels';
import {PipedOutput} from '@yarn-skein/core/output/PipedOutput';
import type {Printer} from '@yarn-skein/core/output/Printer';
import type {Reporter, RunOutcome, Step, StepOutput, StepResult, Turn} from '@yarn-skein/core/run/types';
import {type Configuration, formatUtils, MessageName, structUtils} from '@yarnpkg/core';

import {getStockBehavior} from './stockBehavior';
import {StockFormat} from './StockFormat';

const PREFIX_COLORS = [`#2E86AB`, `#A23B72`, `#F18F01`, `#C73E1D`, `#CCE2A3`];

const UNSATISFIED_GRAPH = `The command failed for workspaces that are depended upon by other workspaces; `
  + `can't satisfy the dependency graph`;

export interface ForeachOutputOptions {
  parallel: boolean;
  buffered: boolean;
  topological: boolean;
  prefix: boolean;
  /** Gives the terminal to a script that runs alone. */
  handsOverTerminal: boolean;
  timing: boolean;
  errorsOnly: boolean;
  /** Describes the cycle that has kept some workspaces out of the run. */
  cycle: string | null;
}

/** Yarn's shell gives 129 for every signal, and stock foreach prints that. */
function describeCode({exitCode, signal}: StepResult): string {
  return `exit code ${signal ? 129 : exitCode}`;
}

/** Prints a run exactly as stock foreach does, with all of it on stdout. */
export class ForeachReporter implements Reporter {
  readonly closed: AbortSignal;

  private readonly format: StockFormat;
  private startedCount = 0;

  constructor(
    private readonly configuration: Configuration,
    private readonly printer: Printer,
    private readonly options: ForeachOutputOptions,
  ) {
    this.closed = printer.closed;
    this.format = new StockFormat(configuration);
  }

  async start({label}: Step, {alone}: Turn): Promise<StepOutput> {
    const {configuration, printer, options: {parallel, buffered, timing, errorsOnly}} = this;

    const index = ++this.startedCount;
    const color = PREFIX_COLORS[index % PREFIX_COLORS.length];
    const prefix = this.options.prefix ? `${formatUtils.pretty(configuration, `[${label}]:`, color)} ` : ``;

    if (timing && !errorsOnly)
      this.info(`${prefix}Process started`, {afterBlankLine: !parallel && index > 1});

    if (this.options.handsOverTerminal && alone) {
      const {stdout, stderr} = printer.streams;

      await printer.flush();
      return {stdout, stderr: isTerminal(stderr) ? stderr : stdout, isTerminal: true, finish: result => this.reportExit(prefix, result)};
    }

    const showsColors = isTerminal(printer.streams.stdout) && hasColors(configuration, printer.streams.stdout);
    const makePrefixer = (): LinePrefixer => new LinePrefixer(prefix, showsColors);
    const output = new PipedOutput(printer, {buffered: buffered || errorsOnly, merged: true, alone, makePrefixer});

    const finish = async (result: StepResult): Promise<void> => {
      await output.settle();

      if (errorsOnly && result.status !== `failed`)
        return output.discard();

      output.release();
      await this.reportExit(prefix, result);
    };

    return {stdout: output.stdout, stderr: output.stderr, finish};
  }

  notify(line: string): void {
    void this.printer.print(`stderr`, `${line}\n`);
  }

  async end({results, interruption}: RunOutcome): Promise<void> {
    const {configuration, format, options: {topological, cycle}} = this;

    if (interruption !== null)
      return await this.printer.flush();

    const failures = results.filter(({status}) => status === `failed`);

    const errors = format.render(report => {
      for (const failure of getStockBehavior().stopsAtFailure ? failures : []) {
        const workspace = structUtils.prettyLocator(configuration, failure.step.workspace.anchoredLocator);
        report.reportError(MessageName.UNNAMED, `The command failed in workspace ${workspace} with ${describeCode(failure)}`);
      }

      if (failures.length > 0 && topological)
        report.reportError(MessageName.UNNAMED, UNSATISFIED_GRAPH);
      else if (cycle !== null)
        report.reportError(MessageName.CYCLIC_DEPENDENCIES, cycle);
    });

    await this.printer.print(`stdout`, errors + await format.renderFooter());
  }

  private async reportExit(prefix: string, result: StepResult): Promise<void> {
    const {configuration} = this;

    if (this.options.timing) {
      const duration = formatUtils.pretty(configuration, Math.round(result.duration), formatUtils.Type.DURATION);
      const time = configuration.get(`enableTimers`) ? `, completed in ${duration}` : ``;

      this.info(result.status === `killed` ? `${prefix}Process killed` : `${prefix}Process exited (${describeCode(result)})${time}`);
    }

    await this.printer.flush();
  }

  private info(line: string, {afterBlankLine = false} = {}): void {
    const text = this.format.render(report => {
      if (afterBlankLine)
        report.reportSeparator();

      report.reportInfo(null, line);
    });

    void this.printer.print(`stdout`, text);
  }
}
