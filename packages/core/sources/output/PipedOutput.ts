import {isTerminal} from './colors';
import type {LinePrefixer} from './labels';
import {LineStream, NEWLINE} from './LineStream';
import type {Printer} from './Printer';
import {Spool, type StreamName} from './Spool';
import {TerminalFilter} from './TerminalFilter';

/** Milliseconds after which a line that has no end yet, such as a question or a progress bar, is shown. */
const PARTIAL_LINE_DELAY = 500;

export interface PipedOutputOptions {
  makePrefixer(stream: StreamName): LinePrefixer;
  /** Holds the output back until `close`. */
  buffered: boolean;
  /** Prints stderr to stdout, as stock foreach does. When buffered, it then follows the whole of stdout. */
  merged?: boolean;
  /** No other step runs meanwhile. */
  alone: boolean;
}

/** Carries one step's two streams to the printer. */
export class PipedOutput {
  readonly stdout: LineStream;
  readonly stderr: LineStream;

  private spools: Record<StreamName, Spool> | null = null;
  private isMuted = false;

  /** Whether the step has printed anything. */
  isEmpty = true;

  constructor(private readonly printer: Printer, private readonly options: PipedOutputOptions) {
    if (options.buffered) {
      const spool = new Spool();
      this.spools = {stdout: spool, stderr: options.merged ? new Spool() : spool};
    }

    this.stdout = this.makeStream(`stdout`);
    this.stderr = this.makeStream(`stderr`);
  }

  /** Waits for what the step has written, and ends its last lines. */
  async settle(): Promise<void> {
    await Promise.all([this.stdout.flushLines(), this.stderr.flushLines()]);
  }

  /** Queues what was held back. What a process that was left behind prints later is passed straight on. */
  release(): void {
    for (const spool of this.takeSpools())
      void this.printer.printSpool(spool);
  }

  discard(): void {
    this.isMuted = true;
    this.takeSpools().forEach(spool => spool.discard());
  }

  private takeSpools(): Set<Spool> {
    const spools = new Set(Object.values(this.spools ?? {}));
    this.spools = null;
    return spools;
  }

  private makeStream(source: StreamName): LineStream {
    const {printer, options} = this;

    const stream = options.merged ? `stdout` : source;
    const prefixer = options.makePrefixer(source);

    // Output with no label that goes to a pipe or a file may be data, so no byte of it is changed.
    const isForPeople = !prefixer.isEmpty || isTerminal(printer.streams[stream]);
    const filter = isForPeople ? new TerminalFilter() : null;

    let isLineBroken = false;

    const writer = printer.makeWriter(stream, () => {
      isLineBroken = true;
      filter?.startNewLine();
      return prefixer.apply(Buffer.of(NEWLINE));
    });

    const sink = (raw: Buffer, isStalled: boolean): Promise<void> | void => {
      let text = filter ? Buffer.from(filter.write(raw.toString(`latin1`)), `latin1`) : raw;
      if (this.isMuted || text.length === 0)
        return undefined;

      // The line has been ended already, to let another through.
      if (isLineBroken && text[0] === NEWLINE)
        text = text.subarray(1);

      isLineBroken = false;
      if (text.length === 0)
        return undefined;

      const chunk = prefixer.apply(text);
      this.isEmpty = false;

      return this.spools ? this.spools[source].push({stream, chunk}) : writer.write(chunk, isStalled && isForPeople);
    };

    // Data can't be broken, so a fragment of it would hold up the other steps, or this step's other stream.
    const showsFragments = !options.buffered && (isForPeople || (options.alone && source === `stdout`));
    return new LineStream(sink, {partialLineDelay: showsFragments ? PARTIAL_LINE_DELAY : undefined});
  }
}
