// With `declaration: true`, the compiler has to name the module that an inferred type comes from. It
// finds no name for a package that the workspace can't import (TS2742, TS2883), where a hoisted
// node_modules would give it one. But a module that is augmented goes by the name in the augmentation.
// So the copy of a declaration file augments itself, with nothing: that names it, and makes it no more
// importable than it was.
import {posix} from 'path';

import {DECLARATION_FILE, getExports, listTargets, type RawManifest} from '../PackageFiles';
import {getImportName} from '../packageNames';
import {hasTopLevelExport} from '../skim';

const EXPORT_ASSIGNMENT = /\bexport\s*=/;

function toDeclaration(target: string): string {
  return posix.normalize(target).replace(/\.([cm]?)js$/, `.d.$1ts`);
}

function* listExportedFiles(exports: Map<string, unknown>, files: Array<string>): Iterable<[string, string]> {
  for (const [subpath, targets] of exports) {
    for (const target of listTargets(targets)) {
      const [prefix, suffix] = toDeclaration(target).split(`*`);

      if (suffix === undefined)
        yield [prefix, subpath];
      else
        for (const file of files.filter(file => file.startsWith(prefix) && file.endsWith(suffix)))
          yield [file, subpath.replace(`*`, () => file.slice(prefix.length, file.length - suffix.length).replace(/\.d\.([cm]?)ts$/, `.$1js`))];
    }
  }
}

function* listPlainFiles({types, typings, main}: RawManifest, files: Array<string>): Iterable<[string, string]> {
  const entries = listTargets([typings, types, main, `index`]).flatMap(entry => [toDeclaration(entry), `${posix.normalize(entry)}.d.ts`, posix.join(entry, `index.d.ts`)]);
  const entry = entries.find(entry => files.includes(entry));

  for (const file of files)
    yield [file, file === entry ? `.` : file.replace(/\.d\.([cm]?)ts$/, `.$1js`)];
}

/** The shortest specifier of each declaration file that can be imported. */
export function getModuleNames(packageName: string, manifest: RawManifest, allFiles: Array<string>): Map<string, string> {
  const files = allFiles.filter(file => DECLARATION_FILE.test(file));
  const exports = getExports(manifest);
  const names = new Map<string, string>();

  for (const [file, subpath] of exports === null ? listPlainFiles(manifest, files) : listExportedFiles(exports, files)) {
    const name = posix.join(getImportName(packageName), subpath);
    if (name.length < (names.get(file)?.length ?? Infinity))
      names.set(file, name);
  }

  return names;
}

/**
 * Empty for a file that can't be named. In one that is no module, the same words would declare a
 * module; and with `export =`, they would name what is exported in place of the file.
 */
export function makeNameSuffix(source: string, name: string): string {
  return !EXPORT_ASSIGNMENT.test(source) && hasTopLevelExport(source)
    ? `\n// @ts-ignore: added by Skein, so that emitted declarations can name this module\ndeclare module ${JSON.stringify(name)} {}\n`
    : ``;
}
