import {getFolderName, hasExtension, joinNames} from '../fileNames';
import {getExports, JAVASCRIPT_FILE, listTargets, type PackageFiles, type PackageJson} from '../PackageFiles';
import {getPackageName} from '../packageNames';

import {combineTimings, type ImportTiming, timeImports} from './timeImports';

const NODE_CONDITIONS = [`node`, `import`, `require`, `module-sync`, `default`];

export interface PackageUse {
  file: string;
  specifier: string;
  timing: ImportTiming;
}

function listNodeTargets(field: unknown): Array<string> {
  return typeof field !== `object` || field === null || Array.isArray(field)
    ? listTargets(field)
    : Object.entries(field).flatMap(([condition, target]) => NODE_CONDITIONS.includes(condition) ? listNodeTargets(target) : []);
}

/** The package's main file and binaries, and the files behind some subpaths. */
export function listEntryPoints(manifest: PackageJson, subpaths: Array<string>): Array<string> {
  const exports = getExports(manifest);

  const modules = exports === null
    ? [typeof manifest.main === `string` ? manifest.main : `index`, ...subpaths]
    : [`.`, ...subpaths].flatMap(subpath => listNodeTargets(exports.get(subpath)));

  return [...modules, ...listTargets(manifest.bin)];
}

/** Follows a package's own files from its entry points, and tells where they load other packages without a guard. */
export function crawlPackage(files: PackageFiles, entryPoints: Array<string>): Map<string, PackageUse> {
  const names = new Set(files.names);
  const uses = new Map<string, PackageUse>();
  const reached = new Map<string, ImportTiming>();

  const reach = (path: string, timing: ImportTiming): void => {
    const file = [``, `.js`, `/index.js`].map(suffix => joinNames(path + suffix)).find(name => names.has(name));
    if (file === undefined || (!JAVASCRIPT_FILE.test(file) && hasExtension(file)))
      return;

    // A file that was first reached lazily may turn out to be always loaded. It's then read again, so that its imports are too.
    if (timing === `eager` && reached.get(file) === `lazy`)
      reached.delete(file);
    if (!reached.has(file))
      reached.set(file, timing);
  };

  for (const entryPoint of entryPoints)
    reach(entryPoint, `eager`);

  for (const [file, fileTiming] of reached) {
    for (const found of timeImports(files.read(file).toString())) {
      const timing = combineTimings(fileTiming, found.timing);
      const name = getPackageName(found.specifier);

      if (timing === `guarded`)
        continue;

      if (found.specifier.startsWith(`.`))
        reach(joinNames(getFolderName(file), found.specifier), timing);
      else if (name !== null && uses.get(name)?.timing !== `eager`)
        uses.set(name, {file, specifier: found.specifier, timing});
    }
  }

  return uses;
}
