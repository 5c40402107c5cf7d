import {hasErrorCode} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import fs from 'fs';
import path from 'path';

/** Returns where the file now is. A folder in a lower layer of a container's image can't be renamed. */
export function moveAside(file: string): string {
  try {
    fs.renameSync(file, `${file}.discarded`);
    return `${file}.discarded`;
  } catch {
    return file;
  }
}

/** The target appears whole or not at all, also on another device. */
export function move(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (!hasErrorCode(error, `EXDEV`))
      throw error;

    const copy = path.join(path.dirname(to), `.restoring-${process.pid}`);

    try {
      fs.cpSync(from, copy, {recursive: true, verbatimSymlinks: true});
      fs.renameSync(copy, to);
    } finally {
      remove(copy);
    }
  }
}
