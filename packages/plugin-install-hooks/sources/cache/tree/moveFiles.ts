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

export function copy(from: string, to: string, includes?: (file: string) => boolean): void {
  // On Windows, Node gives the filter paths that begin with \\?\, and these would never be equal to the caller's.
  const respell = (file: string): string => path.join(from, path.relative(path.toNamespacedPath(from), path.toNamespacedPath(file)));
  const filter = includes && ((file: string) => includes(respell(file)));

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
