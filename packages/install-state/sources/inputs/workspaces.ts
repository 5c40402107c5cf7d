import path from 'path';

import {UnreadableError} from '../errors';
import {listFolder, readText} from '../files';
import {type JsonObject, isPlainObject} from '../json';
import {lazy} from '../lazy';

/** The text of each workspace's package.json, by folder. */
export type Manifests = Map<string, string>;

const IGNORED_FOLDERS = [`node_modules`, `.git`, `.yarn`];

/** `packages/*` or `tools/cli`. */
const SIMPLE_PATTERN = /^(?:\w[\w.-]*\/)*(?:\w[\w.-]*|\*)$/;

export function parseManifest(folder: string, text: string): JsonObject {
  try {
    const manifest: unknown = JSON.parse(text || `{}`);
    if (isPlainObject(manifest))
      return manifest;
  } catch {
    // Reported below.
  }

  throw new UnreadableError(path.posix.join(folder, `package.json`), `isn't a valid JSON object`);
}

function getPatterns({workspaces}: JsonObject): Array<string> {
  const patterns = isPlainObject(workspaces) ? workspaces.packages : workspaces;
  return Array.isArray(patterns) ? patterns.filter(pattern => typeof pattern === `string` && pattern !== ``) : [];
}

/** Finds what Yarn's call to fast-glob does. Most projects' patterns only take a listing. */
function matchPatterns(cwd: string, patterns: Array<string>): Array<string> {
  if (!patterns.every(pattern => SIMPLE_PATTERN.test(pattern) && !pattern.includes(`node_modules`))) {
    const ignore = IGNORED_FOLDERS.map(name => `**/${name}`);
    return lazy.fastGlob().sync(patterns, {cwd, onlyDirectories: true, ignore}).map(match => path.posix.join(match, `.`));
  }

  return patterns.flatMap(pattern => {
    if (!pattern.endsWith(`*`))
      return [pattern];

    const parent = pattern.slice(0, -1);
    return listFolder(path.join(cwd, parent)).filter(name => name[0] !== `.` && name !== `node_modules`).map(name => parent + name);
  });
}

export function readManifests(root: string): Manifests {
  const manifests: Manifests = new Map([[`.`, readText(path.join(root, `package.json`)) ?? ``]]);

  for (const [parent, text] of manifests) {
    if (!text.includes(`"workspaces"`))
      continue;

    for (const match of matchPatterns(path.join(root, parent), getPatterns(parseManifest(parent, text)))) {
      const folder = parent === `.` ? match : path.posix.join(parent, match);
      const child = manifests.has(folder) ? null : readText(`${root}/${folder}/package.json`);

      if (child !== null)
        manifests.set(folder, child);
    }
  }

  return manifests;
}
