/** A pid alone may have been reused; with its start time it names one process. */
export type ProcessIdentity = {
  pid: number;
  /** In the system's own unit, and only comparable within one boot. It's 0 if the system didn't tell. */
  started: number;
};

export interface ProcessInfo extends ProcessIdentity {
  parent: number;
  group: number;
  /** The group, where the system doesn't tell the session. */
  session: number;
  cpuSeconds: number;
  getMemory(): number;
  /** A variable of the environment that the process was started with, where the system shows it. */
  getVariable(name: string): string | null;
  /** The program and its arguments, joined by spaces. Empty where the system doesn't show them. */
  getCommandLine(): string;
}

/** The live processes by pid. Zombies count as gone. It's empty when the system can't be scanned. */
export type ProcessTable = Map<number, ProcessInfo>;

/** One platform's way to see its processes. */
export interface ProcessBackEnd {
  /** How long a scan may take before it counts as failed, in milliseconds. */
  readonly timeLimit: number;
  /** How often a caller that waits for processes should scan again, in milliseconds. */
  readonly scanInterval: number;
  /** May reject, or never end. */
  list(): Promise<Array<ProcessInfo>>;
  /** Only where one process can be read at once, with no scan. Null if it's gone. */
  read?(pid: number): ProcessInfo | null;
}
