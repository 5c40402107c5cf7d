import {outlineWorkspace} from '@yarn-skein/core/seams/lazyProject';
import type {Project} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {noteFileStates} from '../fileStates';

import type {Layout} from './ProjectIndex';

/** A pattern that may match at any depth, or that has alternatives, of which some may hold a slash. */
const UNBOUNDED = /\*\*|[{(\\]/;

function listSubfolders(folder: PortablePath): Array<PortablePath> {
  try {
    const entries = xfs.readdirSync(folder, {withFileTypes: true});
    return entries.filter(entry => !entry.isFile()).map(({name}) => ppath.join(folder, name));
  } catch {
    return [];
  }
}

/** The folders that a pattern lists, and each place where it could find a manifest. If none has changed, nor have its matches. */
function listPatternSources(cwd: PortablePath, pattern: string): Array<PortablePath> {
  const listed: Array<PortablePath> = [];
  let folders = [cwd];

  for (const segment of pattern.split(`/`)) {
    if (/[*?[]/.test(segment)) {
      listed.push(...folders);
      folders = folders.flatMap(listSubfolders);
    } else {
      folders = folders.map(folder => ppath.join(folder, segment as Filename));
    }
  }

  return [...listed, ...folders.map(folder => ppath.join(folder, Filename.manifest))];
}

/** Null if checking the project's workspaces would be no cheaper than finding them again, or if they have just changed. */
export function describeLayout({workspaces}: Project, readAt: number): Layout | null {
  const paths = new Set(workspaces.map(({cwd}) => ppath.join(cwd, Filename.manifest)));

  // Yarn takes a root with no manifest for an empty one.
  if (![...paths].every(path => xfs.existsSync(path)))
    return null;

  for (const {cwd, manifest} of workspaces) {
    // An exclusion only narrows what the other patterns find.
    const patterns = manifest.workspaceDefinitions.map(({pattern}) => pattern).filter(pattern => !/^!(?!\()/.test(pattern));
    if (patterns.some(pattern => UNBOUNDED.test(pattern) || pattern.startsWith(`/`)))
      return null;

    for (const path of patterns.flatMap(pattern => listPatternSources(cwd, pattern)))
      paths.add(path);
  }

  const sources = noteFileStates(paths, readAt);
  return sources && {sources, workspaces: workspaces.map(outlineWorkspace)};
}
