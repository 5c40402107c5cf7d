import {existsSync, readFileSync} from 'node:fs';

export function readIfPresent(file: string): string {
  return existsSync(file) ? readFileSync(file, `utf8`) : ``;
}
