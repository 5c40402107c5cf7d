/** Turns the globs that a watcher is given, which may be absolute or lead out of their folder, into walks. */
import path from 'path';

import {expandBraces, GlobWalk} from '../files/GlobWalk';

/** The `../` at a glob's start, or on Windows the drive of a path that can't be made relative. */
const WAY_OUT = /^(\.\.?(\/|$))*(\w:\/)?/;

function listRelativeGlobs(folder: string, globs: Array<string>): Array<string> {
  return globs.flatMap(expandBraces).map(glob => {
    const relative = path.isAbsolute(glob) ? path.relative(folder, glob).replaceAll(path.sep, `/`) : glob;
    return path.posix.normalize(relative);
  });
}

/** Begins a walk for each folder that the globs start from: the given one, or one that `../` leads to. */
export function beginWalks(folder: string, globs: Array<string>): Map<string, GlobWalk> {
  const globsByStart = new Map<string, Array<string>>();

  for (const glob of listRelativeGlobs(folder, globs.filter(text => !text.startsWith(`!`)))) {
    const [prefix] = WAY_OUT.exec(glob)!;
    const start = path.resolve(folder, prefix);

    globsByStart.set(start, [...globsByStart.get(start) ?? [], glob.slice(prefix.length)]);
  }

  return new Map([...globsByStart].map(([start, rests]) => [start, GlobWalk.begin(rests, {skipsHidden: true})]));
}

/** The walk that matches the paths, from `folder`, which the globs with a `!` exclude. */
export function beginExclusions(folder: string, globs: Array<string>): GlobWalk {
  const excluded = globs.filter(glob => glob.startsWith(`!`)).map(glob => glob.slice(1));
  return GlobWalk.begin(listRelativeGlobs(folder, excluded));
}
