import type {TreeSelector} from '@yarn-skein/core/system/findTree';
import type {ProcessIdentity} from '@yarn-skein/core/system/processTable';

import type {ScriptSpec, StopProblem} from '../../shared/protocol';
import type {ProjectHome} from '../../shared/state/ProjectHome';
import type {ScriptRecord} from '../../shared/state/records';
import type {CommandExecution, ExecutionOptions} from '../executions/CommandExecution';
import type {LogWriter} from '../LogWriter';
import type {PortBook} from '../ports/PortBook';

import type {Environment} from './environment';

/** Starts a script's command: under the supervisor, on a pseudo-terminal, or on a client's terminal. */
export type Launcher = (environment: Environment, options: ExecutionOptions & {claim: TreeSelector}) => CommandExecution;

export interface Ending {
  reason: `exited` | `not-ready` | `unhealthy` | `changed`;
  exitCode: number | null;
  /** Null unless it's a failure. */
  error: string | null;
}

export interface AttemptOptions {
  home: ProjectHome;
  spec: ScriptSpec;
  record: ScriptRecord;
  log: LogWriter;
  portBook: PortBook;
  /** The script's own ports, and those of its dependencies. */
  portVariables: Record<string, string>;
  launcher: Launcher;
  /** A script on a client's terminal may be under a debugger, and take any time. No probe applies to it. */
  isForeground: boolean;
  isFirst: boolean;
  /** Aborting it makes the attempt reject, once its processes are gone. */
  signal: AbortSignal;
  /** Resolves when a watched file changes. */
  changed: Promise<unknown>;
  /** Whether a failure now would be followed by a restart. */
  wouldRestart(): boolean;
  update(changes: Partial<ScriptRecord>): void;
  onProcess(identity: ProcessIdentity): void;
  onProgress(text: string): void;
  onWarning(text: string): void;
  onReady(): void;
  /** Called before what is left of the script is ended. */
  onEnding(ending: Ending): void;
  onStopProblem(problem: StopProblem): void;
}
