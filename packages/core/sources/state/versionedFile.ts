import fs from 'fs';

import {SkeinError} from '../errors';

export interface FileFormat<T> {
  version: number;
  isValid(data: unknown): data is T;
}

/** Readers see the old content or the new, never a mix. Only the owner may read the file. */
export function writeVersionedFile<T extends object>(path: string, format: FileFormat<T>, data: T): void {
  const temporaryPath = `${path}.${process.pid}.tmp`;

  try {
    fs.writeFileSync(temporaryPath, `${JSON.stringify({version: format.version, ...data}, null, 2)}\n`, {mode: 0o600});
    fs.renameSync(temporaryPath, path);
  } catch (error) {
    fs.rmSync(temporaryPath, {force: true});
    throw error;
  }
}

/** Returns null for a file that is missing or corrupt. One from a newer Skein is an error, lest it be overwritten. */
export function readVersionedFile<T>(path: string, format: FileFormat<T>): T | null {
  let data: {version?: unknown} | null;

  try {
    data = JSON.parse(fs.readFileSync(path, `utf8`).replace(/^\uFEFF/, ``));
  } catch {
    return null;
  }

  if (typeof data?.version === `number` && data.version > format.version)
    throw new SkeinError(`${path} has format version ${data.version}, and this Skein reads up to ${format.version}. Import a newer Skein.`);

  return data?.version === format.version && format.isValid(data) ? data : null;
}
