import {Writable} from 'stream';

const TARGET = Symbol.for(`skein.directOutput`);

/**
 * Stands in for one of a step's streams in Yarn's shell. For its own pipes, captures and redirections,
 * the shell asks `spawn` for a "pipe", but a stream of this kind it passes on as it is. That shows the
 * launcher which commands write straight to the step's output.
 */
export class DirectOutput extends Writable {
  readonly [TARGET]: Writable;

  constructor(target: Writable) {
    super({
      write: (chunk, _, callback) => {
        target.write(chunk);
        callback();
      },
    });

    this[TARGET] = target;
    this.setMaxListeners(0);
  }

  /** The step's stream, if this entry of `stdio` stands in for one. */
  static unwrap(entry: unknown): Writable | null {
    return (entry as DirectOutput | null)?.[TARGET] ?? null;
  }
}
