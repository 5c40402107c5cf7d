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
  const parents = process.platform === `win32` ? [os.tmpdir()] : [`/tmp`, os.tmpdir(), os.homedir()];
  const candidates = parents.map(parent => path.join(parent, name));

  const folder = candidates.find(candidate => (process.platform === `win32` || Buffer.byteLength(candidate) <= MAX_RUNTIME_FOLDER_LENGTH) && isPrivateFolder(candidate));
  if (folder === undefined)
    throw new SkeinError(`Background scripts need a folder that only you can open. Remove ${candidates[0]}, or make it yours with mode 700.`);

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

  /** @param root A native path. The supervisor gives `.`, which follows the folder when it's renamed. */
  constructor(readonly root: string) {
    const {dev, ino} = fs.statSync(root, {bigint: true});

    this.key = hash(`${dev}:${ino}`);
    this.stateFolder = path.join(root, `.yarn`, `bg`);
  }

  get stateFile(): string {
    return path.join(this.stateFolder, `state.json`);
  }

  get supervisorLog(): string {
    return path.join(this.stateFolder, `supervisor.log`);
  }

  get socket(): string {
    return process.platform === `win32` ? `\\\\.\\pipe\\skein-${hash(os.homedir())}-${this.key}` : this.getRuntimePath(`sock`);
  }

  getRuntimePath(kind: `sock` | `lock` | `bin`): string {
    return path.join(findRuntimeFolder(), `${this.key}.${kind}`);
  }

  getLogFolder(id: string): string {
    return path.join(this.stateFolder, `logs`, `${id.replace(/^.*#/, ``).replace(/%..|[^\w-]/g, `_`).slice(0, 40)}-${hash(id)}`);
  }

  prepareLogFolder(id: string): void {
    this.prepare();

    makeFolder(path.dirname(this.getLogFolder(id)), 0o700);
    makeFolder(this.getLogFolder(id), 0o700);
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
