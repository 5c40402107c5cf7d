import {readText, writeAtomically} from '@yarn-skein/install-state/sources/files';

import {SkeinError} from '../errors';

export interface FileFormat<T> {
  version: number;
  isValid(data: unknown): data is T;
}

/** Only the owner may read the file. */
export function writeVersionedFile<T extends object>(path: string, format: FileFormat<T>, data: T): void {
  writeAtomically(path, `${JSON.stringify({version: format.version, ...data}, null, 2)}\n`, 0o600);
}

/** Returns null for a file that is missing or corrupt. One from a newer Skein is an error, lest it be overwritten. */
export function readVersionedFile<T>(path: string, format: FileFormat<T>): T | null {
  let data: {version?: unknown} | null;

  try {
    data = JSON.parse(readText(path) ?? ``);
  } catch {
    return null;
  }

  if (typeof data?.version === `number` && data.version > format.version)
    throw new SkeinError(`${path} has format version ${data.version}, and this Skein reads up to ${format.version}. Import a newer Skein.`);

  return data?.version === format.version && format.isValid(data) ? data : null;
}
