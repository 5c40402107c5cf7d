import type {Configuration} from '@yarnpkg/core';
import {type Filename, type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';

/** The most files to keep. Each project has two, for each version of Yarn and Node that it's run with. */
const MAX_FILES = 200;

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

/** Removes the oldest files, once there are too many. */
export function prune(folder: PortablePath): void {
  const names = xfs.readdirSync(folder);
  if (names.length <= MAX_FILES)
    return;

  const getAge = (name: Filename): number => -(xfs.statSync(ppath.join(folder, name), {throwIfNoEntry: false})?.mtimeMs ?? 0);
  const newestFirst = names.map(name => ({name, age: getAge(name)})).sort((a, b) => a.age - b.age);

  for (const {name} of newestFirst.slice(MAX_FILES / 2))
    tryRemove(ppath.join(folder, name));
}
