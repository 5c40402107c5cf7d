import {exports as resolveExports, imports as resolveImports, type Package} from 'resolve.exports';

import {getFolderName, joinNames} from './fileNames';
import {getExports, JAVASCRIPT_FILE, type PackageFiles, type PackageJson, readManifest} from './PackageFiles';

const INDEX_FILES = [`index.js`, `index.jsx`];

export type LoadKind = `import` | `require`;

/** Finds the JavaScript files of one package as Node does. It also tries extensions for `import`, as bundlers do. */
export class ModuleFinder {
  readonly manifest: PackageJson;

  private readonly names: Set<string>;
  /** The `type` field that holds in each folder. */
  private readonly types = new Map<string, unknown>();

  constructor(readonly files: PackageFiles) {
    this.manifest = readManifest(files);
    this.names = new Set(files.names);
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** The file that a path in the package leads to. */
  findFile(path: string): string | undefined {
    const base = joinNames(path).replace(/\/$/, ``);
    const candidates = base === `.` ? INDEX_FILES : [base, `${base}.js`, `${base}.jsx`, ...INDEX_FILES.map(name => `${base}/${name}`)];

    return candidates.find(name => this.has(name) && JAVASCRIPT_FILE.test(name));
  }

  /** The file that other packages get for a subpath, such as `.` or `./client`. */
  findExport(subpath: string, kind: LoadKind): string | undefined {
    if (getExports(this.manifest) !== null) {
      const target = this.resolveField(resolveExports, subpath, kind);
      return target === undefined ? undefined : this.findFile(target);
    }

    const manifestName = joinNames(subpath, `package.json`);
    const {main} = this.has(manifestName) ? readManifest(this.files, manifestName) : {main: undefined};

    const mainFile = typeof main === `string` ? this.findFile(joinNames(subpath, main)) : undefined;
    return mainFile ?? this.findFile(subpath);
  }

  /** What `imports` makes of a specifier with a `#`: a path in the package, or another package. */
  mapImport(specifier: string, kind: LoadKind): string | undefined {
    return this.resolveField(resolveImports, specifier, kind);
  }

  /** Goes by the extension and by the nearest package.json, and not by the syntax. */
  isEsModule(name: string): boolean {
    return name.endsWith(`.mjs`) || (!name.endsWith(`.cjs`) && this.getType(getFolderName(name)) === `module`);
  }

  private getType(folder: string): unknown {
    if (folder === `.`)
      return this.manifest.type;

    if (!this.types.has(folder)) {
      const name = `${folder}/package.json`;
      this.types.set(folder, this.has(name) ? readManifest(this.files, name).type : this.getType(getFolderName(folder)));
    }

    return this.types.get(folder);
  }

  private resolveField(resolve: typeof resolveExports | typeof resolveImports, entry: string, kind: LoadKind): string | undefined {
    try {
      return resolve(this.manifest as Package, entry, {require: kind === `require`})?.[0];
    } catch {
      // The field has no such entry, or none for Node.
      return undefined;
    }
  }
}
