import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {resolveFrom} from '../fileNames';
import {ModuleFinder} from '../ModuleFinder';
import {DECLARATION_FILE, JSON_FILE, listTargets, type PackageFiles, type PackageJson, TYPESCRIPT_FILE} from '../PackageFiles';
import {getPackageName} from '../packageNames';
import type {PnpInstance} from '../PnpGraph';
import {scanImports} from '../scanImports';

import {listNamedModules, type Mentions} from './listNamedModules';
import {getModuleNames, nameModule, toDeclaration} from './moduleNames';
import {ExportReader} from './stubs/ExportReader';
import {makeStubFormatter} from './stubs/formatStub';
import {listImportableFiles} from './stubs/listImportableFiles';

export interface CopyOptions {
  /** Keeps every file as it is. */
  isWhole: boolean;
  /** The name under which emitted declarations may refer to the package. */
  publicName: string | null;
  /** Whether to name a module with `export =` too, which is more invasive. */
  allowFacade: boolean;
}

export interface CopyPaths {
  /** The folder to write. It may be moved afterwards, to another at the same depth in the store. */
  destination: PortablePath;
  store: PortablePath;
}

/** What a copy needs of other packages. */
export interface CopyResult {
  /** The packages that its types import, or that it names as a config does. */
  imports: Array<string>;
  /** The packages whose exports its stubs pass on, each as the names of the dependencies that lead to it. */
  reexportRoutes: Array<Array<string>>;
}

type WriteFile = (name: string, content: Buffer | string, options?: {flag: `a`}) => void;

/** A package may have thousands of small files, so each folder is only made once. */
function makeWriter(destination: PortablePath): WriteFile {
  const folders = new Set([destination]);
  xfs.mkdirSync(destination, {recursive: true});

  return (name, content, options) => {
    const path = ppath.join(destination, name as PortablePath);
    const folder = ppath.dirname(path);

    if (!folders.has(folder))
      xfs.mkdirSync(folder, {recursive: true});

    folders.add(folder);
    xfs.writeFileSync(path, content, options);
  };
}

/**
 * Turbopack can't read Plug'n'Play, and says so clearly as long as it finds no next/package.json. If it finds one, it
 * takes the stubs for Next's templates, and panics. The compiler finds Next's types by the names of their files, and
 * only needs a manifest somewhere above them, so that it doesn't go by the `type` of the project's.
 */
function getManifestPath({name, exports}: PackageJson): string {
  return name === `next` && exports === undefined ? `../../${Filename.manifest}` : Filename.manifest;
}

/** The JavaScript file that a TypeScript file needs for a relative import, if any. */
function findImportedFile(finder: ModuleFinder, importer: string, specifier: string): string | undefined {
  const file = finder.findFile(resolveFrom(importer, specifier));
  const isDescribed = file !== undefined && DECLARATION_FILE.test(importer) && finder.has(toDeclaration(file));

  return isDescribed ? undefined : file;
}

/** The packages that a JSON file extends, should it be a tsconfig. It may have comments, so it isn't parsed. */
function listExtendedPackages(source: string): Array<string> {
  const value = /"extends"\s*:\s*("[^"]*"|\[[^\]]*)/.exec(source)?.[1] ?? ``;
  return [...value.matchAll(/"([^"]*)"/g)].flatMap(([, specifier]) => getPackageName(specifier) ?? []);
}

/** Returns the packages that the files extend, as a tsconfig does. */
function copyJson({files, manifest}: ModuleFinder, write: WriteFile): Array<string> {
  return files.names.filter(name => JSON_FILE.test(name)).flatMap(name => {
    const content = files.read(name);
    write(name === Filename.manifest ? getManifestPath(manifest) : name, content);

    return listExtendedPackages(content.toString(`latin1`));
  });
}

/** Returns what the files import. */
function copyTypeScript(finder: ModuleFinder, write: WriteFile, options: CopyOptions): Mentions {
  const {files, manifest} = finder;

  const moduleNames = options.publicName === null ? null : getModuleNames(options.publicName, manifest, files.names);
  const imported: Mentions = {packages: new Set(), files: new Set()};

  for (const name of files.names.filter(name => TYPESCRIPT_FILE.test(name))) {
    const content = files.read(name);
    write(name, content);

    // Only ASCII is looked for, and this is the fastest way to decode.
    const source = content.toString(`latin1`);

    for (const {specifier} of scanImports(source)) {
      const packageName = getPackageName(specifier);
      const file = specifier.startsWith(`.`) ? findImportedFile(finder, name, specifier) : undefined;

      if (packageName !== null)
        imported.packages.add(packageName);
      if (file !== undefined)
        imported.files.add(file);
    }

    for (const [target, text] of moduleNames?.has(name) ? nameModule(name, source, moduleNames.get(name)!, options) : [])
      write(target, text, {flag: `a`});
  }

  return imported;
}

/** Writes what a compiler or a linter reads of a package: its types, its JSON, and stubs for its JavaScript. */
export function copyPackage(pkg: PnpInstance, files: PackageFiles, paths: CopyPaths, options: CopyOptions): CopyResult {
  const write = makeWriter(paths.destination);
  const finder = new ModuleFinder(files);
  const mapped = listTargets(finder.manifest.imports).flatMap(target => getPackageName(target) ?? []);

  if (options.isWhole) {
    for (const name of files.names)
      write(name, files.read(name));

    return {imports: mapped, reexportRoutes: []};
  }

  const extended = copyJson(finder, write);
  const imported = copyTypeScript(finder, write, options);
  const named = listNamedModules(pkg, finder);

  const reader = new ExportReader(pkg, finder);
  const formatStub = makeStubFormatter({...paths, loadPath: pkg.loadPath});

  for (const name of new Set([...listImportableFiles(finder), ...imported.files, ...named.files]))
    write(name, formatStub(name, reader.read(name)));

  return {
    imports: [...new Set([...mapped, ...extended, ...imported.packages, ...named.packages])],
    reexportRoutes: [...reader.routes.values()],
  };
}
