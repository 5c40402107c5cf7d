import {hasErrorCode} from '@yarn-skein/core/errors';
import {remove} from '@yarn-skein/core/files/remove';
import {rename} from '@yarn-skein/core/files/rename';
import fs from 'fs';
import path from 'path';

/** Returns where the file now is. A folder in a lower layer of a container's image can't be renamed. */
export function moveAside(file: string): string {
  try {
    rename(file, `${file}.discarded`);
    return `${file}.discarded`;
  } catch {
    return file;
  }
}

export function copy(from: string, to: string, filter?: (file: string) => boolean): void {
  fs.cpSync(from, to, {recursive: true, verbatimSymlinks: true, mode: fs.constants.COPYFILE_FICLONE, filter});
}

/** The target appears whole or not at all, also on another device. */
export function move(from: string, to: string): void {
  try {
    rename(from, to);
  } catch (error) {
    if (!hasErrorCode(error, `EXDEV`))
      throw error;

    const draft = path.join(path.dirname(to), `.restoring-${process.pid}`);

    try {
      copy(from, draft);
      rename(draft, to);
    } finally {
      remove(draft);
    }
  }
}
