import fs from 'fs';
import path from 'path';

export interface Entry {
  /** Its path in the archive. */
  name: string;
  file: string;
  type: `File` | `Directory` | `SymbolicLink`;
}

export interface Part {
  name: string;
  path: string;
  /** Asked about each path inside. A folder that it leaves out isn't entered. */
  includes?: (file: string) => boolean;
}

function addEntries(entries: Array<Entry>, name: string, file: string, kind: fs.Dirent | fs.Stats, part: Part): void {
  if (kind.isFile() || kind.isSymbolicLink())
    entries.push({name, file, type: kind.isFile() ? `File` : `SymbolicLink`});

  if (!kind.isDirectory())
    return;

  entries.push({name, file, type: `Directory`});

  for (const child of fs.readdirSync(file, {withFileTypes: true})) {
    const childFile = file + path.sep + child.name;

    if (part.includes?.(childFile) ?? true)
      addEntries(entries, `${name}/${child.name}`, childFile, child, part);
  }
}

/**
 * Lists the parts that exist and all that they hold, each folder before its content. Only a part itself is
 * followed if it's a link.
 */
export function listEntries(parts: Array<Part>): Array<Entry> {
  const entries: Array<Entry> = [];

  for (const part of parts.filter(part => fs.existsSync(part.path)))
    addEntries(entries, part.name, part.path, fs.statSync(part.path), part);

  return entries;
}
