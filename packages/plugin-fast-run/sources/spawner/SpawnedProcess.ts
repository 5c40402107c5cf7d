import {trySignal} from '@yarn-skein/core/system/trySignal';
import {EventEmitter} from 'events';
import {constants} from 'os';
import {getSystemErrorName} from 'util';

/** Where a number has two names, the first is the one that Node reports. */
const SIGNAL_NAMES = new Map(Object.entries(constants.signals).reverse().map(([name, number]) => [number, name as NodeJS.Signals]));

/** A command that the spawner has started. It has as much of a `ChildProcess` as Yarn's shell and Skein use. */
export class SpawnedProcess extends EventEmitter {
  exitCode: number | null = null;
  signalCode: NodeJS.Signals | null = null;

  readonly stdin = null;
  stdout = null;
  stderr = null;

  constructor(readonly pid: number, private readonly program: string) {
    super();
  }

  kill(signal: NodeJS.Signals = `SIGTERM`): boolean {
    return this.exitCode === null && this.signalCode === null && trySignal(this.pid, signal);
  }

  /** @param waitStatus As `waitpid` gives it: the signal in the low seven bits, or else the exit code in the next byte. */
  end(waitStatus: number): void {
    const signal = waitStatus & 0x7f;

    this.signalCode = signal === 0 ? null : SIGNAL_NAMES.get(signal) ?? `SIGKILL`;
    this.exitCode = signal === 0 ? waitStatus >> 8 : null;
    this.emit(`exit`, this.exitCode, this.signalCode);
  }

  /** Reports that the program couldn't be run, with the error that Node's `spawn` would give. */
  fail(systemErrno: number): void {
    const errno = -systemErrno;
    const code = getSystemErrorName(errno);
    const syscall = `spawn ${this.program}`;

    this.exitCode = errno;
    this.emit(`error`, Object.assign(new Error(`${syscall} ${code}`), {errno, code, syscall, path: this.program}));
  }
}
