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
  args: Array<string>;
  /** The main script of the Node process that started it. Null if Yarn's shell did. */
  startedBy: string | null;
}

export type ObservedEvent = FileEvent | VariableEvent | UnseenEvent;

/** Where, and by whom, a program or a command line is started. */
export interface Launch {
  cwd: string;
  env: Record<string, string | undefined>;
  startedBy: string | null;
  /** Whether a Node that is started with this environment loads the preload. */
  keepsPreload: boolean;
}

/** Only the log has these. The observer turns each into the events that it stands for. */
export interface SpawnEvent extends Launch {
  type: `spawn`;
  /** The program, and then its arguments. */
  argv: Array<string>;
}

export type LoggedEvent = ObservedEvent | SpawnEvent;
