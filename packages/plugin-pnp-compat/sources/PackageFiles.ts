import {hasErrorCode} from '@yarn-skein/core/errors';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {JsZipImpl, ZipFS} from '@yarnpkg/libzip';

export type PackageJson = Record<string, unknown>;

export const DECLARATION_FILE = /\.d\.[cm]?ts$/;
export const TYPESCRIPT_FILE = /\.(?:[cm]?ts|tsx)$/;
export const JAVASCRIPT_FILE = /\.(?:[cm]?js|jsx)$/;
export const JSON_FILE = /\.json[c5]?$/;

/** The files of a package, in a zip or in a folder. Their names are relative, with forward slashes. */
export interface PackageFiles {
  names: Array<string>;
  read(name: string): Buffer;
}

interface PackagePlace {
  location: PortablePath;
  isSoft: boolean;
}

function splitZipPath(location: PortablePath): [PortablePath, PortablePath] | null {
  const match = /^(.*\.zip)(\/node_modules\/.*)$/.exec(location);
  return match && [match[1] as PortablePath, match[2] as PortablePath];
}

export function isZipped(location: PortablePath): boolean {
  return splitZipPath(location) !== null;
}

function isToolFolder(path: PortablePath): boolean {
  return /\/(node_modules|\.git|\.yarn)$/.test(path);
}

/** Lists nothing if the folder is missing, as the target of a `link:` dependency may be. */
export function listFilesUnder(folder: PortablePath, isSkipped = isToolFolder): Array<string> {
  const names: Array<string> = [];
  const prefixes = xfs.existsSync(folder) ? [``] : [];

  for (const prefix of prefixes) {
    for (const entry of xfs.readdirSync(`${folder}/${prefix}` as PortablePath, {withFileTypes: true})) {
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

function openFolder({location, isSoft}: PackagePlace): PackageFiles {
  // The node_modules of a workspace or a portal is its developer's. That of a published package holds its bundled dependencies.
  const names = listFilesUnder(location, isSoft ? isToolFolder : () => false);

  return {names, read: name => xfs.readFileSync(ppath.join(location, name as PortablePath))};
}

/** The files can only be read until `use` returns. */
export function withPackageFiles<T>(place: PackagePlace, use: (files: PackageFiles) => T): T {
  const zipPath = splitZipPath(place.location);
  if (zipPath === null)
    return use(openFolder(place));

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

/** A package.json that is missing or malformed reads as empty. It's for the compiler or Node to report that. */
export function readManifest(files: PackageFiles, name: string = Filename.manifest): PackageJson {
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
export function getExports({exports}: PackageJson): Map<string, unknown> | null {
  if (exports === undefined || exports === null)
    return null;

  const entries = typeof exports === `object` ? Object.entries(exports) : [];
  return new Map(entries[0]?.[0].startsWith(`.`) ? entries : [[`.`, exports]]);
}
