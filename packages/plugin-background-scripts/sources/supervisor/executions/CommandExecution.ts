import type {StreamName} from '@yarn-skein/core/output/Spool';
import type {Exit} from '@yarn-skein/core/process/ProcessScope';
import type {TreeSelector} from '@yarn-skein/core/system/findTree';
import type {StopOptions} from '@yarn-skein/core/system/processTree';

/** One run of a command: under the supervisor, on a pseudo-terminal, or on a client's terminal. */
export interface CommandExecution {
  /** Resolves with null if `stop` came first. */
  readonly exited: Promise<Exit | null>;
  /** Resolves when nothing is left of it. */
  stop(options: StopOptions): Promise<void>;
  /** Stands in for `stop` once it has exited, where it's known or likely that nothing is left of it. */
  discard?(): void;
}

export interface ExecutionOptions {
  /** Gets whole lines, or the start of one that has stayed unfinished. */
  onOutput?: (stream: StreamName, chunk: Buffer) => void;
  onSpawn?: (pid: number) => void;
  /** Further processes to end when stopping. */
  claim?: TreeSelector;
}
