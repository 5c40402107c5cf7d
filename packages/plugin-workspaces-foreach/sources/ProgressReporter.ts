import type {Paint} from '@yarn-skein/core/output/colors';
import type {Printer} from '@yarn-skein/core/output/Printer';
import {truncate} from '@yarn-skein/core/output/table';
import {formatCount} from '@yarn-skein/core/output/text';
import type {Reporter, RunOutcome, Step, StepOutput} from '@yarn-skein/core/run/types';
import type {WriteStream} from 'tty';

/** With nothing started or ended for this long, the running scripts may be watchers or servers. */
const STALL_TIME = 10_000;

export interface ProgressOptions {
  total: number;
  paint: Paint;
  /** Keeps a line at the bottom of the terminal. */
  live: boolean;
  getQueuedCount(): number;
}

/** Adds to another reporter what a parallel run needs while it's quiet: a live line, and a hint when the queue is stuck. */
export class ProgressReporter implements Reporter {
  readonly closed: AbortSignal;

  private readonly running = new Set<Step>();
  private startedCount = 0;
  private stallTimer: NodeJS.Timeout | null;

  constructor(private readonly inner: Reporter, private readonly printer: Printer, private readonly options: ProgressOptions) {
    this.closed = inner.closed;
    this.stallTimer = setTimeout(() => this.hintAtJobs(), STALL_TIME).unref();
  }

  async start(step: Step, alone: boolean): Promise<StepOutput> {
    this.running.add(step);
    this.startedCount++;
    this.refresh();

    const output = await this.inner.start(step, alone);

    return {
      ...output,
      finish: async result => {
        this.running.delete(step);
        await output.finish(result);
        this.refresh();
      },
    };
  }

  async end(outcome: RunOutcome): Promise<void> {
    clearTimeout(this.stallTimer ?? undefined);
    await this.inner.end(outcome);
  }

  private refresh(): void {
    const {total, paint, live} = this.options;

    this.stallTimer?.refresh();

    if (!live)
      return;

    const line = `${total - this.startedCount} left, ${this.running.size} running: ${[...this.running].map(({label}) => label).join(`, `)}`;

    // A line that wraps couldn't be erased, and the terminal may add "^C" to it.
    const width = ((this.printer.streams.stderr as WriteStream).columns || 80) - 5;
    this.printer.setStatus(this.running.size === 0 ? `` : paint.gray(truncate(line, width)));
  }

  private hintAtJobs(): void {
    const count = this.options.getQueuedCount();
    if (count === 0)
      return;

    this.stallTimer = null;
    void this.printer.print(`stderr`, `${formatCount(count, `workspace is`, `workspaces are`)} waiting for a free job. If the running scripts never end, use -j unlimited.\n`);
  }
}
