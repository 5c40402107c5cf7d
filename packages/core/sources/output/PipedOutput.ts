import type {LinePrefixer} from './labels';
import {type LineSink, LineStream} from './LineStream';
import type {Printer} from './Printer';
import {Spool, type StreamName} from './Spool';

export interface PipedOutputOptions {
  makePrefixer(stream: StreamName): LinePrefixer;
  /** Holds the output back until `close`. */
  buffered: boolean;
  /** Prints stderr to stdout, as stock foreach does. When buffered, it then follows the whole of stdout. */
  merged?: boolean;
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

    this.stdout = new LineStream(this.makeSink(`stdout`));
    this.stderr = new LineStream(this.makeSink(`stderr`));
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

  private makeSink(source: StreamName): LineSink {
    const stream = this.options.merged ? `stdout` : source;
    const prefixer = this.options.makePrefixer(source);
    const print = this.printer.makeSink(stream);

    return raw => {
      if (this.isMuted)
        return undefined;

      const chunk = prefixer.apply(raw);
      this.isEmpty = false;
      return this.spools ? this.spools[source].push({stream, chunk}) : print(chunk);
    };
  }
}
