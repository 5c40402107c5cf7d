/**
 * Lets a Yarn leave notes for the Yarns that its scripts start, however many programs lie between.
 *
 * Every script has a bin folder of its own, and its PATH lists those of all the scripts above it. A note is
 * a file beside such a folder. Unlike a variable, it can be written after the script has started, it's
 * invisible to the script, and it doesn't outlive the script in a daemon's environment.
 */
import {npath, type PortablePath, xfs} from '@yarnpkg/fslib';

const VERSION = 1;

export type NoteKind = `callers` | `runs` | `stop`;

function getNotePath(binFolder: string, kind: NoteKind): PortablePath {
  return npath.toPortablePath(`${binFolder}.skein-${kind}`);
}

/**
 * Notes are hints, so one that can't be written is no reason to fail.
 *
 * @returns A function that removes the note.
 */
export function leaveNote(binFolder: string, kind: NoteKind, content: unknown): () => void {
  const path = getNotePath(binFolder, kind);

  try {
    xfs.writeFileSync(path, JSON.stringify({version: VERSION, content}), {flag: `wx`, mode: 0o600});
  } catch {
    return () => {};
  }

  return () => {
    try {
      xfs.unlinkSync(path);
    } catch {
      // The temporary folder has been cleaned.
    }
  };
}

function readNote<T>(path: PortablePath): Array<T> {
  try {
    // The temporary folder is shared, so the name alone doesn't show that Skein wrote the file.
    if (!xfs.existsSync(path) || xfs.statSync(path).uid !== (process.getuid?.() ?? 0))
      return [];

    const {version, content} = xfs.readJsonSync(path);
    return version === VERSION ? [content] : [];
  } catch {
    return [];
  }
}

/** The notes that were left for this process, from the nearest script to the outermost. */
export function readNotes<T>(kind: NoteKind): Array<T> {
  if (process.env.BERRY_BIN_FOLDER === undefined)
    return [];

  return (process.env.PATH ?? ``).split(npath.delimiter).flatMap(folder => readNote<T>(getNotePath(folder, kind)));
}
