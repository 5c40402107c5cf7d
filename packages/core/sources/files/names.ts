/**
 * A *name* is the form in which globs and the task cache keep a path: from the project's root, with forward slashes, and `.` for
 * the root itself. A path outside the project starts with `../` or with `HOME`, or is an absolute portable path.
 */
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

export const HOME = `<home>`;

export function joinName(folder: string, child: string): string {
  return folder === `.` ? child : `${folder}/${child}`;
}

export function getParent(name: string): string {
  return ppath.dirname(name as PortablePath);
}

export function getBaseName(name: string): string {
  return name.slice(name.lastIndexOf(`/`) + 1);
}

export function isOutside(name: string): boolean {
  return name === `..` || name.startsWith(`../`) || name.startsWith(HOME) || name.startsWith(`/`);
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

/** For messages. A name inside `folder` is shown from there, and any other from the project's root. */
export function showName(name: string, folder: string): string {
  if (folder !== `.` && name !== folder && isWithin(name, folder))
    return name.slice(folder.length + 1);

  return name.startsWith(`/`) ? npath.fromPortablePath(name) : name.replace(HOME, `~`);
}
