import path from 'path';

import {UnreadableError} from './errors';
import {parseYaml, readText} from './files';
import {type JsonObject, isPlainObject} from './json';

export const LOCKFILE = `yarn.lock`;

export interface LockedPackage extends JsonObject {
  resolution: string;
  conditions?: string;
}

export function readLockfileText(root: string): string {
  return readText(path.join(root, LOCKFILE)) ?? ``;
}

/** The packages by descriptor. */
export function readLockfile(root: string): Map<string, LockedPackage> {
  const {__metadata: metadata, ...entries} = parseYaml(LOCKFILE, readLockfileText(root));
  if (metadata === undefined)
    throw new UnreadableError(LOCKFILE, `is missing, or wasn't written by Yarn 4`);

  return new Map(Object.entries(entries).flatMap(([key, entry]) => {
    if (!isPlainObject(entry) || typeof entry.resolution !== `string`)
      throw new UnreadableError(LOCKFILE, `has no resolution for ${key}`);

    return key.split(/ *, */).map(descriptor => [descriptor, entry as LockedPackage]);
  }));
}

/** Every descriptor, found without the cost of parsing the rest. */
export function listDescriptors(lockfileText: string): Array<string> {
  return [...lockfileText.matchAll(/^(?:\? )?"(.+)":?\r?$/gm)].flatMap(([, key]) => key.split(`, `));
}
