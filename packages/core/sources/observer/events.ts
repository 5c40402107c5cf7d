/**
 * - `probe`: it asked whether the path exists, or what it is.
 * - `read`: it read a file, or listed a folder.
 * - `append` and `write`: it changed the content or the attributes of whatever the path leads to.
 * - `replace`: it made, moved or removed the path itself. A link there wasn't followed.
 */
export type Access = `probe` | `read` | `append` | `write` | `replace`;

/** An attempt counts, whether or not it succeeded. */
export interface FileEvent {
  type: `file`;
  access: Access;
  /** Absolute and native. */
  path: string;
  /** If it's a folder, all that lies below it was read, as in a copy, and not just the names in it. */
  isDeep?: boolean;
  /** Whether it was there when it was first read. Only Node processes tell, and not for the files of packages. */
  existed?: boolean;
}

export interface VariableEvent {
  type: `variable`;
  name: string;
}

/** Something ran that can't be looked into, so it may have read and written anything. */
export interface UnseenEvent {
  type: `unseen`;
  /** `shell` is a command line whose paths are only known as it runs. */
  kind: `program` | `addon` | `shell`;
  /** The name of the program or the addon, or the command line. */
  name: string;
  /** For a program: its absolute path, or its bare name if it's looked up on the `PATH`. */
  program?: string;
  args: Array<string>;
  /** The main script of the Node process that started it. Null if Yarn's shell did. */
  startedBy: string | null;
}

export type ObservedEvent = FileEvent | VariableEvent | UnseenEvent;

/** A Node process has tried to connect or to send to a host, or to a local socket. */
export interface NetworkEvent {
  type: `network`;
  /** A name, an address, or the path of a socket. */
  host: string;
  /** The main script of the process. */
  startedBy: string;
}

/** A Node process has listed or copied `process.env`, other than to start a program. Reads of the copy can't be seen. */
export interface EnvironmentCopyEvent {
  type: `environmentCopy`;
  startedBy: string;
}

/** Something has asked about the machine, as `os.cpus` and `uname` do. */
export interface MachineEvent {
  type: `machine`;
  name: string;
  /** Null if Yarn's shell has started the program that asked. */
  startedBy: string | null;
}

/** A Node process has read its standard input. */
export interface StdinEvent {
  type: `stdin`;
  /** `<device>:<inode>`, which tells the caller's own input from a pipe inside the command. */
  identity: string;
}

/** A use of something that is no file and no single variable, so that its value can't be looked up again. */
export type AmbientEvent = NetworkEvent | EnvironmentCopyEvent | MachineEvent | StdinEvent;

/** Where, and by whom, a program or a command line is started. */
export interface ProgramLaunch {
  cwd: string;
  env: Record<string, string | undefined>;
  startedBy: string | null;
  /** Whether a Node that is started with this environment loads the preload. */
  keepsPreload: boolean;
}

/** Only the log has these. The observer turns each into the events that it stands for. */
export interface SpawnEvent extends ProgramLaunch {
  type: `spawn`;
  /** The program, and then its arguments. */
  argv: Array<string>;
}

export type LoggedEvent = ObservedEvent | AmbientEvent | SpawnEvent;
