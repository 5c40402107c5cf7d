import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import {randomBytes} from 'crypto';
import fs from 'fs';
import * as t from 'typanion';

import {hasEnded} from './hasEnded';
import type {ProjectHome} from './ProjectHome';

const isPipeFile = t.isPartial({pipe: t.isString(), pid: t.isNumber()});

type PipeFile = t.InferType<typeof isPipeFile>;

const FORMAT: FileFormat<PipeFile> = {version: 1, isValid: (data): data is PipeFile => isPipeFile(data)};

/**
 * Where the supervisor listens, or null if nobody can be there.
 *
 * Clients send it their environment, so no other user may get to listen in its place. A Unix socket is in a
 * private folder. Windows' pipes are all in one namespace, so the name is random, and kept in a private file.
 */
export function findAddress(home: ProjectHome): string | null {
  if (process.platform !== `win32`)
    return home.getRuntimePath(`sock`);

  // Anybody can list the pipes, and could take the name of a supervisor that has died.
  const file = readVersionedFile(home.getRuntimePath(`pipe`), FORMAT);
  return file !== null && !hasEnded(file.pid) ? file.pipe : null;
}

export function makeAddress(home: ProjectHome): string {
  return process.platform === `win32` ? `\\\\.\\pipe\\skein-${randomBytes(16).toString(`hex`)}` : home.getRuntimePath(`sock`);
}

/** Call it once the supervisor listens. */
export function publishAddress(home: ProjectHome, address: string): void {
  if (process.platform === `win32`)
    writeVersionedFile(home.getRuntimePath(`pipe`), FORMAT, {pipe: address, pid: process.pid});
}

/** The file that leads clients to the supervisor. */
export function getAddressFile(home: ProjectHome): string {
  return home.getRuntimePath(process.platform === `win32` ? `pipe` : `sock`);
}

export function isAddressPublished(home: ProjectHome): boolean {
  return fs.existsSync(getAddressFile(home));
}
