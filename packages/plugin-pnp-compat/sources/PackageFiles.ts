import {hasErrorCode} from '@yarn-skein/core/errors';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {JsZipImpl, ZipFS} from '@yarnpkg/libzip';
import fs from 'fs';

export type RawManifest = Record<string, unknown>;

export const DECLARATION_FILE = /\.d\.[cm]?ts$/;
export const TYPESCRIPT_FILE = /\.(?:[cm]?ts|tsx)$/;
export const JAVASCRIPT_FILE = /\.(?:[cm]?js|jsx)$/;
export const JSON_FILE = /\.json[c5]?$/;

/** The files of a package, in a zip or in a folder. Their names are relative, with forward slashes. */
export interface PackageFiles {
  names: Array<string>;
  read(name: string): Buffer;
}

function splitZipPath(location: PortablePath): [PortablePath, PortablePath] | null {
  const match = /^(.*\.zip)(\/node_modules\/.*)$/.exec(location);
  return match && [match[1] as PortablePath, match[2] as PortablePath];
}

export function isZipped(location: PortablePath): boolean {
  return splitZipPath(location) !== null;
}

/** Lists nothing for a folder that is missing, as that of a link may be. */
export function listFilesUnder(folder: PortablePath, isSkipped = (path: PortablePath) => /\/(node_modules|\.git|\.yarn)$/.test(path)): Array<string> {
  const names: Array<string> = [];
  const prefixes = xfs.existsSync(folder) ? [``] : [];

  for (const prefix of prefixes) {
    for (const entry of fs.readdirSync(npath.fromPortablePath(`${folder}/${prefix}`), {withFileTypes: true})) {
      if (entry.isFile())
        names.push(prefix + entry.name);
      else if (entry.isDirectory() && !isSkipped(`${folder}/${prefix}${entry.name}` as PortablePath))
        prefixes.push(`${prefix}${entry.name}/`);
    }
  }

  return names;
}

/**
 * Yarn's reader in JavaScript is the faster, as it copies nothing through WebAssembly. An older Yarn lacks it, and
 * ignores the option.
 */
function openZip(archive: PortablePath): ZipFS {
  try {
    return new ZipFS(archive, {readOnly: true, customZipImplementation: JsZipImpl});
  } catch {
    // It refuses an archive of more than 65,534 files.
    return new ZipFS(archive, {readOnly: true});
  }
}

/** An empty folder, or a link to nothing, reads as an empty file. */
function readEntry(zip: ZipFS, path: PortablePath): Buffer {
  try {
    return zip.readFileSync(path);
  } catch (error) {
    if (hasErrorCode(error, `EISDIR`, `ENOENT`))
      return Buffer.alloc(0);

    throw error;
  }
}

/** A soft package's node_modules is its developer's, while a published one's holds its bundled dependencies. */
export function withPackageFiles<T>({location, isSoft}: {location: PortablePath, isSoft: boolean}, use: (files: PackageFiles) => T): T {
  const zipPath = splitZipPath(location);
  if (zipPath === null)
    return use({names: listFilesUnder(location, isSoft ? undefined : () => false), read: name => xfs.readFileSync(ppath.join(location, name as PortablePath))});

  const [archive, prefix] = zipPath;
  const zip = openZip(archive);

  try {
    // The archive lists folders like files, and a stat of each entry would be slow.
    const paths = zip.getAllFiles().filter(path => path.startsWith(`${prefix}/`));
    const folders = new Set(paths.map(path => path.slice(0, path.lastIndexOf(`/`))));
    const names = paths.filter(path => !folders.has(path)).map(path => path.slice(prefix.length + 1));

    return use({names, read: name => readEntry(zip, `${prefix}/${name}` as PortablePath)});
  } finally {
    zip.discardAndClose();
  }
}

/** One that is missing or malformed reads as empty: the compiler or Node will have its say on it. */
export function readManifest(files: PackageFiles, name: string = Filename.manifest): RawManifest {
  try {
    return {...JSON.parse(files.read(name).toString().replace(/^\uFEFF/, ``))};
  } catch {
    return {};
  }
}

/** The strings of a field such as `exports`, `imports` or `bin`, however they are nested. */
export function listTargets(field: unknown): Array<string> {
  if (typeof field === `string`)
    return [field];

  return typeof field === `object` && field !== null ? Object.values(field).flatMap(listTargets) : [];
}

/** `exports` by subpath, whichever of its shapes it has. */
export function getExports({exports}: RawManifest): Map<string, unknown> | null {
  if (exports === undefined || exports === null)
    return null;

  const entries = typeof exports === `object` ? Object.entries(exports) : [];
  return new Map(entries[0]?.[0].startsWith(`.`) ? entries : [[`.`, exports]]);
}
