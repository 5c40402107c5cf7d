import {mkdirSync, renameSync, writeFileSync} from 'node:fs';
import {dirname} from 'node:path';

/**
 * A Yarn or another build may read the file meanwhile, and must not get half of it.
 *
 * @param {string} file
 * @param {string} content
 */
export function writeAtomically(file, content) {
  const draft = `${file}.${process.pid}`;

  mkdirSync(dirname(file), {recursive: true});
  writeFileSync(draft, content);
  renameSync(draft, file);
}
