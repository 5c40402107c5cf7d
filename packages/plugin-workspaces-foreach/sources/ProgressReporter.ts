import type {Paint} from '@yarn-skein/core/output/colors';
import type {Printer} from '@yarn-skein/core/output/Printer';
import {truncate} from '@yarn-skein/core/output/table';
import {formatCount} from '@yarn-skein/core/output/text';
import type {Reporter, RunOutcome, Step, StepOutput, Turn} from '@yarn-skein/core/run/types';
import type {WriteStream} from 'tty';

import {EndlessScripts} from './EndlessScripts';

/** How often to look at a queue that doesn't move. It takes two looks to see that the running scripts are idle. */
const LOOK_INTERVAL = 5000;

export interface ProgressOptions {
  total: number;
  paint: Paint;
  /** Keeps a line at the bottom of the terminal. */
  live: boolean;
  /** What foreach runs, such as `run dev`. */
  commandLine: string;
  getQueuedCount(): number;
}

/** Adds to another reporter what a parallel run needs while it's quiet: a live line, and a hint when the queue is stuck. */
export class ProgressReporter implements Reporter {
  readonly closed: AbortSignal;

  private readonly running = new Set<Step>();
  private startedCount = 0;
  private stallTimer: NodeJS.Timeout | null;
  private readonly endlessScripts: EndlessScripts;

  constructor(private readonly inner: Reporter, private readonly printer: Printer, private readonly options: ProgressOptions) {
    this.closed = inner.closed;
    this.endlessScripts = new EndlessScripts(options.commandLine);
    this.stallTimer = setInterval(() => void this.hintAtJobs(), LOOK_INTERVAL).unref();
  }

  async start(step: Step, turn: Turn): Promise<StepOutput> {
    this.running.add(step);
    this.startedCount++;
    this.refresh();

    const output = await this.inner.start(step, turn);

    return {
      ...output,
      finish: async result => {
        this.running.delete(step);
        await output.finish(result);
        this.refresh();
      },
    };
  }

  notify(line: string): void {
    this.inner.notify(line);
  }

  async end(outcome: RunOutcome): Promise<void> {
    clearInterval(this.stallTimer ?? undefined);
    await this.inner.end(outcome);
  }

  private refresh(): void {
    const {total, paint, live} = this.options;

    this.stallTimer?.refresh();
    this.endlessScripts.forget();

    if (!live)
      return;

    const line = `${total - this.startedCount} left, ${this.running.size} running: ${[...this.running].map(({label}) => label).join(`, `)}`;

    // A line that wraps couldn't be erased, and the terminal may add "^C" to it.
    const width = ((this.printer.streams.stderr as WriteStream).columns || 80) - 5;
    this.printer.setStatus(this.running.size === 0 ? `` : paint.gray(truncate(line, width)));
  }

  private async hintAtJobs(): Promise<void> {
    if (this.options.getQueuedCount() === 0 || !await this.endlessScripts.look() || this.stallTimer === null)
      return;

    clearInterval(this.stallTimer);
    this.stallTimer = null;

    const waiting = formatCount(this.options.getQueuedCount(), `workspace is`, `workspaces are`);
    this.notify(`${waiting} waiting for a free job. If the running scripts never end, use -j unlimited.`);
  }
}
