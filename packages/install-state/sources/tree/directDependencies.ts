import fs from 'fs';
import path from 'path';

/** Where an install has put the packages that the workspaces depend on directly. */
export interface DirectDependencies {
  /** Folders and archives, from the root. */
  paths: Array<string>;
  /** Indexes into `paths`, by the workspace's folder. */
  byWorkspace: Record<string, Array<number>>;
}

/** A folder that has been emptied doesn't count. */
export function isPackagePresent(root: string, location: string): boolean {
  return fs.existsSync(path.resolve(root, location.endsWith(`.zip`) ? location : `${location}/package.json`));
}

export function listMissingDependencies(root: string, {paths, byWorkspace}: DirectDependencies, workspace: string): Array<string> {
  const indexes = Object.hasOwn(byWorkspace, workspace) ? byWorkspace[workspace] : [];
  return indexes.map(index => paths[index]).filter(location => !isPackagePresent(root, location));
}
