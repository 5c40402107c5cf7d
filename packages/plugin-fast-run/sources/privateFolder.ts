import type {Configuration} from '@yarnpkg/core';
import {type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';

/** Each project has two files for each version of Yarn and Node that it's run with, and a large one's take 15 MB. */
const MAX_FILES = 200;
const MAX_BYTES = 200 * 1024 * 1024;

/** What is in this folder decides which programs are run, so nothing that another user could have written is read. */
export function isPrivate({uid, mode}: Stats): boolean {
  return process.getuid === undefined || (uid === process.getuid() && (mode & 0o022) === 0);
}

/** It's outside the project, which gains no file. Null if it can't be made, or isn't the user's alone. */
export function openPrivateFolder(configuration: Configuration): PortablePath | null {
  const folder = ppath.join(configuration.get(`globalFolder`), `skein`, `fast-run`);

  try {
    if (!xfs.existsSync(folder))
      xfs.mkdirSync(folder, {recursive: true, mode: 0o700});

    const stats = xfs.lstatSync(folder);
    return stats.isDirectory() && isPrivate(stats) ? folder : null;
  } catch {
    return null;
  }
}

/** Opens a file for reading. Null if it's missing, or not the user's alone. */
export function openPrivateFile(path: PortablePath): {fd: number, stats: Stats} | null {
  try {
    const fd = xfs.openSync(path, `r`);
    const stats = xfs.fstatSync(fd);

    if (stats.isFile() && isPrivate(stats))
      return {fd, stats};

    xfs.closeSync(fd);
  } catch {
    // All that is kept here can be made again.
  }

  return null;
}

export function readPrivateFile(path: PortablePath): string | null {
  const file = openPrivateFile(path);

  try {
    return file && xfs.readFileSync(file.fd, `utf8`);
  } finally {
    if (file)
      xfs.closeSync(file.fd);
  }
}

/** Replaces a file in one step, and returns whether that worked. A full or read-only disk only costs speed. */
export function tryWritePrivateFile(path: PortablePath, content: string | Buffer): boolean {
  const temporary = `${path}.${process.pid}.tmp` as PortablePath;

  try {
    xfs.writeFileSync(temporary, content, {mode: 0o600, flag: `wx`});
    xfs.renameSync(temporary, path);
    return true;
  } catch {
    tryRemove(temporary);
    return false;
  }
}

export function tryRemove(path: PortablePath): void {
  try {
    xfs.removeSync(path);
  } catch {
    // It stays, and is checked before any use.
  }
}

/** Removes the oldest files, once there are too many or they take too much room. */
export function prune(folder: PortablePath): void {
  const files = xfs.readdirSync(folder).flatMap(name => {
    const path = ppath.join(folder, name);
    const stats = xfs.statSync(path, {throwIfNoEntry: false});

    return stats ? [{path, size: stats.size, time: stats.mtimeMs}] : [];
  });

  let bytes = 0;

  for (const [index, {path, size}] of files.sort((a, b) => b.time - a.time).entries()) {
    bytes += size;

    if (index >= MAX_FILES || (index > 0 && bytes > MAX_BYTES))
      tryRemove(path);
  }
}
