import path from 'path';

import {digest, digestContent, digestTextFile} from '../digest';
import {readText, toProjectPath} from '../files';
import {parseReference, splitLocator} from '../locators';

import {PACKAGE_FIELDS, pickFields} from './fields';
import {parseManifest} from './workspaces';

/** Something on disk that a package is made from. */
export interface PackageSource {
  path: string;
  kind: `content` | `patch` | `portal`;
  dependency?: string;
}

/** Null for a path inside a package's archive, which the lockfile covers. */
function resolvePath(root: string, file: string, parent: string | null): string | null {
  // Yarn writes C:\a as /C:/a.
  if (path.posix.isAbsolute(file))
    return path.resolve(process.platform === `win32` ? file.replace(/^\/(?=\w:)/, ``) : file);

  const base = parent === null ? null : getLocalPath(root, parent);
  return base === null ? null : path.resolve(base, file);
}

export function getLocalPath(root: string, locator: string): string | null {
  const {protocol, source, parent} = parseReference(splitLocator(locator).reference);

  if (protocol === `workspace`)
    return path.resolve(root, source);

  return [`file`, `portal`, `link`, `exec`].includes(protocol) ? resolvePath(root, source, parent) : null;
}

function findPatches(root: string, selector: string, parent: string | null): Array<string | null> {
  // Each entry may start with flags, as in `optional!./a.patch`.
  const files = selector.split(`&`).map(entry => entry.slice(entry.lastIndexOf(`!`) + 1));

  return files.filter(file => !/^~?builtin</.test(file)).map(file => {
    return file.startsWith(`~/`) ? path.resolve(root, file.slice(2)) : resolvePath(root, file, parent);
  });
}

export function findSources(root: string, locators: Array<string>): Array<PackageSource> {
  return locators.filter(locator => /@(patch|file|portal|exec):/.test(locator)).flatMap(locator => {
    const {name, reference} = splitLocator(locator);
    const {protocol, selector, parent} = parseReference(reference);

    const kind = protocol === `patch` || protocol === `portal` ? protocol : `content`;
    const files = kind === `patch` ? findPatches(root, selector, parent) : [getLocalPath(root, locator)];

    return files.flatMap(file => file === null ? [] : [{path: toProjectPath(root, file), kind, dependency: name}]);
  });
}

/** @param fields What plugins read from a manifest, beside Yarn. */
export function digestSource(root: string, source: PackageSource, fields: Array<string>): string | null {
  const file = path.resolve(root, source.path);

  if (source.kind !== `portal`)
    return source.kind === `patch` ? digestTextFile(file) : digestContent(file, root);

  const text = readText(path.join(file, `package.json`));
  if (text === null)
    return null;

  const portalFields = [...PACKAGE_FIELDS, `type`, `os`, `cpu`, `libc`, ...fields];
  return digest(JSON.stringify(pickFields(parseManifest(source.path, text), portalFields)));
}
