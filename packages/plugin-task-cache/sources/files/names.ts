/**
 * A *name* is the form in which the cache keeps a path: from the project's root, with forward slashes, and `.` for
 * the root itself. A path outside the project starts with `../` or with `HOME`, or is absolute.
 */
import path from 'path';

export const HOME = `<home>`;

export function joinName(folder: string, child: string): string {
  return folder === `.` ? child : `${folder}/${child}`;
}

export function getParent(name: string): string {
  return path.posix.dirname(name);
}

export function isOutside(name: string): boolean {
  return name === `..` || name.startsWith(`../`) || name.startsWith(HOME) || path.isAbsolute(name);
}

/** A folder is within itself. */
export function isWithin(name: string, folder: string): boolean {
  if (folder === `.`)
    return !isOutside(name);

  return name.startsWith(folder) && (name.length === folder.length || name[folder.length] === `/`);
}

export function areNested(a: string, b: string): boolean {
  return isWithin(a, b) || isWithin(b, a);
}

/** The folders above a name, nearest first, without the root. */
export function listParents(name: string): Array<string> {
  const parents = [];

  for (let end = name.lastIndexOf(`/`); end > 0; end = name.lastIndexOf(`/`, end - 1))
    parents.push(name.slice(0, end));

  return parents;
}

/** As it would be written in the workspace's `inputs` or `outputs`, but for the slash that leads a path from the root. */
export function showName(name: string, folder: string): string {
  return folder !== `.` && name !== folder && isWithin(name, folder) ? name.slice(folder.length + 1) : name.replace(HOME, `~`);
}
