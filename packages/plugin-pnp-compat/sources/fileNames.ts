// The files of a package go by relative names with forward slashes. Those come from manifests and from source code, as plain strings.
import {type PortablePath, ppath} from '@yarnpkg/fslib';

/** Also resolves `.` and `..`, even in a single name. */
export function joinNames(...names: Array<string>): string {
  return ppath.join(...names as Array<PortablePath>);
}

export function getFolderName(name: string): string {
  return ppath.dirname(name as PortablePath);
}

export function hasExtension(name: string): boolean {
  return ppath.extname(name as PortablePath) !== ``;
}

/** The name that a relative specifier in a file leads to. */
export function resolveFrom(importer: string, specifier: string): string {
  return joinNames(getFolderName(importer), specifier);
}

/** The relative specifier by which one file imports another. */
export function getSpecifier(importer: string, name: string): string {
  return `./${ppath.relative(getFolderName(importer) as PortablePath, name as PortablePath)}`;
}
