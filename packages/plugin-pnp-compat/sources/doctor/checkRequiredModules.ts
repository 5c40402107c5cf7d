// Plug'n'Play resolves the imports of ES modules through a loader. Before version 24, Node leaves that loader out when
// an ES module is loaded with `require`, so the module's own imports fail. With node_modules the same code works.
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {miscUtils} from '@yarnpkg/core';
import {isBuiltin} from 'module';

import {lexModule} from '../lexModule';
import {type LoadKind, ModuleFinder} from '../ModuleFinder';
import {isZipped, listTargets, withPackageFiles} from '../PackageFiles';
import type {PnpGraph, PnpInstance} from '../PnpGraph';

import {crawlPackage} from './crawlPackage';
import type {Examination, Finding} from './Finding';
import type {SourceImport} from './readSources';
import {timeImports} from './timeImports';

const FIRST_SAFE_NODE = 24;

/** The last versions with a CommonJS build, which are known to suit the packages that require later ones. */
const COMMONJS_RANGES = new Map([[`magic-string`, `^0.30.21`]]);

/** A `require` that fails. */
interface FailedRequire {
  requirer: PnpInstance;
  /** The name that it requires the package by. */
  name: string;
  required: PnpInstance;
}

/** Whether `require` of a package gives an ES module that needs the loader. */
function failsToBeRequired(pkg: PnpInstance, subpath: string): boolean {
  return !pkg.isDisabled && withPackageFiles(pkg, files => {
    const finder = new ModuleFinder(files);
    const file = finder.findExport(subpath, `require`);
    if (file === undefined || !finder.isEsModule(file))
      return false;

    // Node can follow a relative import by itself, unless it's in a zip or on a virtual path.
    const isHidden = isZipped(pkg.location) || pkg.isVirtual;
    const needsLoader = (specifier: string): boolean => specifier.startsWith(`.`) ? isHidden : !isBuiltin(specifier);

    return timeImports(files.read(file).toString()).some(({specifier, timing}) => timing === `eager` && needsLoader(specifier));
  });
}

/** Follows what packages always load, to the first `require` that fails. */
class Tracer {
  /** Only these are worth reading: the packages that can't be required, and all that depend on them. */
  private readonly suspects: Set<PnpInstance>;
  private readonly results = new Map<PnpInstance, Map<string, FailedRequire | null>>();

  constructor({packages}: PnpGraph) {
    const unrequirable = packages.filter(pkg => pkg.workspace === null && failsToBeRequired(pkg, `.`));
    this.suspects = reachableFrom(unrequirable, ({dependents}) => dependents);
  }

  traceModule(importer: PnpInstance, name: string, specifier: string, kind: LoadKind): FailedRequire | null {
    const pkg = importer.dependencies.get(name);
    if (pkg === undefined || !this.isSuspect(pkg))
      return null;

    const subpath = `.${specifier.slice(name.length)}`;
    if (kind === `require` && failsToBeRequired(pkg, subpath))
      return {requirer: importer, name, required: pkg};

    return this.traceEntry(pkg, subpath, kind);
  }

  traceEntry(pkg: PnpInstance, subpath: string, kind: LoadKind): FailedRequire | null {
    return this.traceFiles(pkg, `${kind} ${subpath}`, finder => [finder.findExport(subpath, kind) ?? []].flat());
  }

  traceBinaries(pkg: PnpInstance): FailedRequire | null {
    return this.traceFiles(pkg, `bin`, ({manifest}) => listTargets(manifest.bin));
  }

  private isSuspect(pkg: PnpInstance): boolean {
    return this.suspects.has(pkg) && pkg.workspace === null && !pkg.isDisabled;
  }

  private traceFiles(pkg: PnpInstance, key: string, listEntries: (finder: ModuleFinder) => Array<string>): FailedRequire | null {
    const results = miscUtils.getMapWithDefault(this.results, pkg);
    if (results.has(key) || !this.isSuspect(pkg))
      return results.get(key) ?? null;

    // Packages may load each other. A result is stored first, so that the trace ends if it comes back here.
    results.set(key, null);

    const loads = withPackageFiles(pkg, files => {
      const finder = new ModuleFinder(files);
      const uses = [...crawlPackage(files, listEntries(finder))].filter(([, {timing}]) => timing === `eager`);

      return uses.map(([name, {file, specifier}]) => {
        const {isEsModule} = lexModule(files.read(file).toString(), {isEsModule: finder.isEsModule(file)});
        return {name, specifier, isEsModule};
      });
    });

    for (const {name, specifier, isEsModule} of loads) {
      const failure = this.traceModule(pkg, name, specifier, isEsModule ? `import` : `require`);

      if (failure !== null) {
        results.set(key, failure);
        return failure;
      }
    }

    return null;
  }
}

/** What fails of the ways in which a workspace loads one of its dependencies. */
function traceDependency(tracer: Tracer, workspace: PnpInstance, name: string, imports: Array<SourceImport>): FailedRequire | null {
  const pkg = workspace.dependencies.get(name)!;

  const failures = [
    tracer.traceBinaries(pkg),
    ...imports.map(({specifier, kind}) => tracer.traceModule(workspace, name, specifier, kind)),
    // What no source loads is most often a plugin that a config names. Tools such as PostCSS require those.
    imports.length === 0 ? tracer.traceEntry(pkg, `.`, `require`) : null,
  ];

  return failures.find(failure => failure !== null) ?? null;
}

function makeFinding(graph: PnpGraph, dependency: PnpInstance, {requirer, name, required}: FailedRequire): Finding {
  const describe = (pkg: PnpInstance): string => pkg.workspace ? pkg.name : `${pkg.name}@${graph.getDescription(pkg).version}`;

  const isOwnCode = requirer.workspace !== null;
  const subject = describe(isOwnCode ? requirer : dependency);
  const through = isOwnCode || requirer === dependency ? `` : ` (through ${requirer.name})`;
  const cause = `${subject} requires the ES module ${describe(required)}${through}.`;

  const range = COMMONJS_RANGES.get(required.name) ?? `<a version with a CommonJS build>`;
  const wayAround = isOwnCode
    ? `Load ${name} with import`
    : `Add to resolutions in the root's package.json: "${requirer.name}/${name}": "${range}"`;

  return {
    check: `required-es-module`,
    subject,
    message: `${cause} Under Plug'n'Play, that fails before Node ${FIRST_SAFE_NODE}.`,
    fix: `${wayAround}, or use Node ${FIRST_SAFE_NODE} or later`,
  };
}

export function* checkRequiredModules({graph, sources}: Examination): Iterable<Finding> {
  if (parseInt(process.versions.node) >= FIRST_SAFE_NODE)
    return;

  const tracer = new Tracer(graph);

  for (const [workspace, pkg] of graph.workspaces) {
    for (const [name, dependency] of pkg.dependencies) {
      const imports = sources.get(workspace)!.imports.filter(found => found.name === name);
      const failure = traceDependency(tracer, pkg, name, imports);

      if (failure !== null)
        yield makeFinding(graph, dependency, failure);
    }
  }
}
