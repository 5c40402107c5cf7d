import {readText, writeAtomically} from '@yarn-skein/install-state/internal/files';
import {npath, type Path} from '@yarnpkg/fslib';

import {SkeinError} from '../errors';

export interface FileFormat<T> {
  version: number;
  isValid(data: unknown): data is T;
}

/** Only the owner may read the file. */
export function writeVersionedFile<T extends object>(path: Path, format: FileFormat<T>, data: T): void {
  writeAtomically(npath.fromPortablePath(path), `${JSON.stringify({version: format.version, ...data}, null, 2)}\n`, 0o600);
}

/** Returns null for a file that is missing or corrupt. One from a newer Skein is an error, so that it isn't overwritten. */
export function readVersionedFile<T>(path: Path, format: FileFormat<T>): T | null {
  const nativePath = npath.fromPortablePath(path);
  let data: {version?: unknown} | null;

  try {
    data = JSON.parse(readText(nativePath) ?? ``);
  } catch {
    return null;
  }

  if (typeof data?.version === `number` && data.version > format.version) {
    const problem = `${nativePath} has format version ${data.version}, and this Skein reads up to ${format.version}.`;
    throw new SkeinError(`${problem} Import a newer Skein.`);
  }

  return data?.version === format.version && format.isValid(data) ? data : null;
}
