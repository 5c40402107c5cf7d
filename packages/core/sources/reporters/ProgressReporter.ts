import type {WriteStream} from 'tty';

import type {Paint} from '../output/colors';
import type {Printer} from '../output/Printer';
import {truncate} from '../output/table';
import {formatCount} from '../output/text';
import type {Reporter, RunOutcome, Step, StepOutput, Turn} from '../run/types';

import {EndlessScripts} from './EndlessScripts';

/** How often to look at a queue that doesn't move. It takes two looks to see that the running scripts are idle. */
const LOOK_INTERVAL = 5000;

/** More names than this fit on no terminal. */
const MAX_LISTED = 100;

export interface ProgressOptions {
  total: number;
  paint: Paint;
  /** Keeps a line at the bottom of the terminal. */
  live: boolean;
  /** Milliseconds before the line appears, so that a short run has none. */
  delay?: number;
  /** Has the line count the steps that are done, too. */
  countsDone?: boolean;
  /** The steps don't say whether they end, so the last ones may be servers, and the line goes once all have started. */
  mayEndInServers?: boolean;
  /** How to speak of a queue that is stuck behind endless scripts. Null for a run that shouldn't look for one. */
  stall: {
    /** What is being run, such as `run dev`. */
    commandLine: string;
    /** What waits: `workspace` or `step`. */
    unit: string;
    hint: string;
  } | null;
  getQueuedCount(): number;
}

/** Adds to another reporter what a parallel run needs while it's quiet: a live line, and a hint when the queue is stuck. */
export class ProgressReporter implements Reporter {
  readonly closed: AbortSignal;

  private readonly running = new Set<Step>();
  /** The running steps that write to the terminal themselves, where they would run into the line. */
  private readonly onTerminal = new Set<Step>();
  private startedCount = 0;
  private delayTimer: NodeJS.Timeout | null = null;
  private stallTimer: NodeJS.Timeout | null = null;
  private readonly endlessScripts: EndlessScripts;

  constructor(private readonly inner: Reporter, private readonly printer: Printer, private readonly options: ProgressOptions) {
    const {live, delay, stall} = options;

    this.closed = inner.closed;
    this.endlessScripts = new EndlessScripts(stall?.commandLine ?? ``);

    if (stall !== null)
      this.stallTimer = setInterval(() => void this.hintAtJobs(), LOOK_INTERVAL).unref();

    if (live && delay !== undefined) {
      this.delayTimer = setTimeout(() => {
        this.delayTimer = null;
        this.draw();
      }, delay).unref();
    }
  }

  async start(step: Step, turn: Turn): Promise<StepOutput> {
    this.running.add(step);
    this.startedCount++;

    const output = await this.inner.start(step, turn);
    if (output.isTerminal)
      this.onTerminal.add(step);

    this.refresh();

    return {
      ...output,
      finish: async result => {
        this.running.delete(step);
        this.onTerminal.delete(step);
        await output.finish(result);
        this.refresh();
      },
    };
  }

  notify(line: string): void {
    this.inner.notify(line);
  }

  async end(outcome: RunOutcome): Promise<void> {
    clearTimeout(this.delayTimer ?? undefined);
    clearInterval(this.stallTimer ?? undefined);
    await this.inner.end(outcome);
  }

  private refresh(): void {
    this.stallTimer?.refresh();
    this.endlessScripts.forget();
    this.draw();
  }

  private draw(): void {
    const {running, startedCount, options: {total, paint, live, countsDone, mayEndInServers}} = this;
    if (!live || this.delayTimer !== null)
      return;

    // Once only servers are left, there is no progress to show.
    const steps = [...running];
    const isServing = startedCount === total && (mayEndInServers || steps.every(step => step.persistent));
    const isHidden = this.onTerminal.size > 0 || steps.length === 0 || isServing;

    const done = countsDone ? `${startedCount - steps.length} done, ` : ``;
    const labels = steps.slice(0, MAX_LISTED).map(({label}) => label).join(`, `);
    const line = `${done}${total - startedCount} left, ${steps.length} running: ${labels}`;

    // A line that wraps couldn't be erased, and the terminal may add "^C" to it.
    const width = ((this.printer.streams.stderr as WriteStream).columns || 80) - 5;
    this.printer.setStatus(isHidden ? `` : paint.gray(truncate(line, width)));
  }

  private async hintAtJobs(): Promise<void> {
    if (this.options.getQueuedCount() === 0 || !await this.endlessScripts.look() || this.stallTimer === null)
      return;

    clearInterval(this.stallTimer);
    this.stallTimer = null;

    const {unit, hint} = this.options.stall!;
    this.notify(`${formatCount(this.options.getQueuedCount(), `${unit} is`, `${unit}s are`)} waiting for a free job. ${hint}`);
  }
}
