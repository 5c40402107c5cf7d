import type {ChildProcess} from 'child_process';
import type {Readable} from 'stream';

/** Milliseconds without unread output, after which a command that has exited is taken to have said all. */
const QUIET_PERIOD = 100;

/** A child process and its output, which may outlive it in a process that it left behind. */
export class Command {
  /** Resolves when the process has ended, or has failed to start. */
  readonly exited: Promise<void>;
  /** Resolves when nobody has the output open any more. */
  readonly closed: Promise<void>;
  /** Resolves when whoever started the command may go on: once it's closed, or has been released. */
  readonly finished: Promise<void>;

  private readonly pipes: Array<Readable>;
  private finish!: () => void;

  constructor(readonly child: ChildProcess) {
    this.pipes = [child.stdout, child.stderr].flatMap(pipe => pipe ?? []);

    // On Windows, a command that isn't found starts a `cmd.exe` whose "exit" event is turned into an "error".
    this.exited = new Promise(resolve => {
      child.once(`exit`, () => resolve());
      child.on(`error`, () => (child.pid === undefined || child.exitCode !== null) && resolve());
    });

    const pipesClosed = this.pipes.map(pipe => new Promise(resolve => pipe.once(`close`, resolve)));
    this.closed = Promise.all([this.exited, ...pipesClosed]).then(() => {});

    this.finished = new Promise(resolve => this.finish = resolve);
    void this.closed.then(this.finish);

    // A pipe that nobody reads would never reach its end.
    void this.exited.then(() => this.pipes.filter(pipe => pipe.readableFlowing === null).forEach(pipe => pipe.resume()));
  }

  /**
   * Stops waiting for processes that were left behind. Call this once the command has exited: it finishes
   * as soon as its own output has been read. The pipes stay connected, so what is printed later isn't lost.
   */
  release(): void {
    // Unread output remains only while a slow reader holds a pipe back.
    let wasHeldBack = true;
    for (const pipe of this.pipes)
      pipe.on(`pause`, () => wasHeldBack = true);

    const timer = setInterval(() => {
      if (wasHeldBack)
        wasHeldBack = this.pipes.some(pipe => !pipe.destroyed && pipe.isPaused());
      else
        this.finish();
    }, QUIET_PERIOD);

    void this.finished.then(() => clearInterval(timer));
  }

  /** Drops the pipes, which would keep Yarn alive for as long as a process that was left behind. */
  disconnect(): void {
    for (const pipe of [this.child.stdin, ...this.pipes])
      pipe?.destroy();
  }
}
