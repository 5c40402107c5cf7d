import {type PortablePath, xfs} from '@yarnpkg/fslib';

export interface ArchiveEntry {
  /** Its path in the archive. */
  name: string;
  file: PortablePath;
  type: `File` | `Directory` | `SymbolicLink`;
}

export interface Part {
  name: string;
  path: PortablePath;
  /** Asked about each path inside. A folder that it leaves out isn't entered. */
  includes?: (file: PortablePath) => boolean;
}

/** What a folder's listing and `stat` both tell. */
interface FileKind {
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

function addEntries(entries: Array<ArchiveEntry>, name: string, file: PortablePath, kind: FileKind, part: Part): void {
  if (kind.isFile() || kind.isSymbolicLink())
    entries.push({name, file, type: kind.isFile() ? `File` : `SymbolicLink`});

  if (!kind.isDirectory())
    return;

  entries.push({name, file, type: `Directory`});

  for (const child of xfs.readdirSync(file, {withFileTypes: true})) {
    const childFile = `${file}/${child.name}` as PortablePath;

    if (part.includes?.(childFile) ?? true)
      addEntries(entries, `${name}/${child.name}`, childFile, child, part);
  }
}

/**
 * Lists the parts that exist and all that they hold, each folder before its content. Only a part itself is
 * followed if it's a link.
 */
export function listEntries(parts: Array<Part>): Array<ArchiveEntry> {
  const entries: Array<ArchiveEntry> = [];

  for (const part of parts.filter(part => xfs.existsSync(part.path)))
    addEntries(entries, part.name, part.path, xfs.statSync(part.path), part);

  return entries;
}
