import {hasErrorCode, SkeinError} from '@yarn-skein/core/errors';
import {createHash} from 'crypto';
import fs from 'fs';
import os from 'os';
import path from 'path';

/** The shortest limit on a socket's path is macOS's. */
const MAX_RUNTIME_FOLDER_LENGTH = 70;

function hash(text: string): string {
  return createHash(`sha256`).update(text).digest(`hex`).slice(0, 16);
}

/** One level at a time: a recursive mkdir never returns if the working directory has been deleted. */
function makeFolder(folder: string, mode?: number): void {
  try {
    fs.mkdirSync(folder, {mode});
  } catch (error) {
    if (!hasErrorCode(error, `EEXIST`))
      throw error;
  }
}

function makeKey(root: string): string {
  const {dev, ino} = fs.statSync(root, {bigint: true});
  return hash(`${dev}:${ino}`);
}

function isPrivateFolder(folder: string): boolean {
  try {
    makeFolder(folder, 0o700);
  } catch {
    return false;
  }

  const stats = fs.lstatSync(folder);
  return stats.isDirectory() && (process.getuid === undefined || (stats.uid === process.getuid() && (stats.mode & 0o077) === 0));
}

/** `/tmp` comes first because `TMPDIR` may differ from one terminal to the next. */
function findRuntimeFolder(): string {
  const name = `skein-${process.getuid?.() ?? `bg`}`;

  // On Windows modes mean nothing, and the temporary folder may be shared. The user's profile is private.
  const parents = process.platform === `win32` ? [process.env.LOCALAPPDATA ?? os.homedir()] : [`/tmp`, os.tmpdir(), os.homedir()];
  const candidates = parents.map(parent => path.join(parent, name));

  const fitsSocket = (folder: string): boolean => process.platform === `win32` || Buffer.byteLength(folder) <= MAX_RUNTIME_FOLDER_LENGTH;

  const folder = candidates.find(candidate => fitsSocket(candidate) && isPrivateFolder(candidate));
  if (folder === undefined) {
    const fix = `Remove ${candidates[0]}, or make it yours with mode 700.`;
    throw new SkeinError(`Background scripts need a folder that only you can open. ${fix}`);
  }

  return folder;
}

/**
 * Where a project's background state is. The socket isn't kept in the project, whose path may be too
 * long for one, and whose `.yarn` may be deleted while scripts run.
 */
export class ProjectHome {
  /** Made of the folder's device and inode: a rename keeps it, and a copy has another. */
  readonly key: string;
  readonly stateFolder: string;

  /** @param root A native path. Except on Windows, the supervisor gives `.`, which follows the folder when it's renamed. */
  constructor(readonly root: string) {
    this.key = makeKey(root);
    this.stateFolder = path.join(root, `.yarn`, `bg`);
  }

  get stateFile(): string {
    return path.join(this.stateFolder, `state.json`);
  }

  get portFile(): string {
    return path.join(this.stateFolder, `ports.json`);
  }

  /** The supervisor keeps it open. On Windows that would keep the project from being renamed, so it's elsewhere there. */
  get supervisorLog(): string {
    return process.platform === `win32` ? this.getRuntimePath(`log`) : path.join(this.stateFolder, `supervisor.log`);
  }

  /** They are in the project, safe from cleaners of temporary files, unless its path has the character that separates a `PATH`. */
  get binFolders(): string {
    return this.findRoot().includes(path.delimiter) ? this.getRuntimePath(`bin`) : path.join(this.stateFolder, `bin`);
  }

  /** Where a Windows supervisor of protocol 1 listens. Anybody could, so no environment may be sent there. */
  get legacyPipe(): string {
    return `\\\\.\\pipe\\skein-${hash(os.homedir())}-${this.key}`;
  }

  /** Where the project is now. Throws if it has been deleted. */
  findRoot(): string {
    const root = fs.realpathSync.native(this.root);
    if (makeKey(root) !== this.key)
      throw new SkeinError(`${root} has been replaced by another folder`);

    return root;
  }

  getRuntimePath(kind: `sock` | `pipe` | `lock` | `log` | `bin`): string {
    return path.join(findRuntimeFolder(), `${this.key}.${kind}`);
  }

  getLogFolder(id: string): string {
    const readableName = id.replace(/^.*#/, ``).replace(/%..|[^\w-]/g, `_`).slice(0, 40);
    return path.join(this.stateFolder, `logs`, `${readableName}-${hash(id)}`);
  }

  /** Creates a script's log folder or bin folder. */
  prepareSubfolder(folder: string): void {
    this.prepare();

    makeFolder(path.dirname(folder), 0o700);
    makeFolder(folder, 0o700);
  }

  /** Creates the state folder, or repairs it. */
  prepare(): void {
    makeFolder(path.dirname(this.stateFolder));
    makeFolder(this.stateFolder);
    fs.chmodSync(this.stateFolder, 0o700);

    const ignoreFile = path.join(this.stateFolder, `.gitignore`);
    if (!fs.statSync(ignoreFile, {throwIfNoEntry: false})?.size)
      fs.writeFileSync(ignoreFile, `*\n`, {mode: 0o600});
  }
}
