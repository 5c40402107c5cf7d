import {miscUtils} from '@yarnpkg/core';

import {getFolderName, joinNames} from '../../fileNames';
import {type LexedModule, lexModule} from '../../lexModule';
import {type LoadKind, ModuleFinder} from '../../ModuleFinder';
import {withPackageFiles} from '../../PackageFiles';
import {getPackageName} from '../../packageNames';
import type {PnpInstance} from '../../PnpGraph';

/** All that a module exports, with what it passes on from others. */
export interface ModuleExports extends LexedModule {
  /**
   * The names that it may turn out to lack when it's loaded. Node drops a name that two `export *` give for different
   * things, and finds the names of CommonJS by rules that change. The files of a workspace change without an install.
   */
  doubtfulNames: Set<string>;
}

/** A package whose files are open. */
interface OpenPackage {
  pkg: PnpInstance;
  finder: ModuleFinder;
  /** The names of the dependencies that lead to it from the package that is being read. */
  route: Array<string>;
}

/**
 * Reads the exports of one package's files. A stub can't leave `export * from 'other'` for its reader to follow,
 * since Plug'n'Play wouldn't let a file in the view import that package. So it's followed here.
 */
export class ExportReader {
  /** The routes to the other packages that the answers depend on. */
  readonly routes = new Map<string, Array<string>>();

  private readonly source: OpenPackage;
  private readonly lexed = new Map<PnpInstance, Map<string, LexedModule>>();

  constructor(pkg: PnpInstance, finder: ModuleFinder) {
    this.source = {pkg, finder, route: []};
  }

  read(file: string): ModuleExports {
    const own = this.lex(this.source, file);
    const names = new Set(own.names);
    const doubtfulNames = new Set<string>();

    const visited = new Set([own]);

    const visit = (source: OpenPackage, reexportedFile: string): void => {
      const module = this.lex(source, reexportedFile);
      if (visited.has(module))
        return;

      visited.add(module);

      for (const name of module.names) {
        if (name === `default` && own.isEsModule)
          continue;

        const isRepeated = names.has(name) && !own.names.includes(name);
        if (isRepeated || !module.isEsModule || (source.pkg.isSoft && source.route.length > 0))
          doubtfulNames.add(name);

        names.add(name);
      }

      this.followReexports(source, reexportedFile, visit);
    };

    this.followReexports(this.source, file, visit);

    return {...own, names: [...names], doubtfulNames};
  }

  private lex({pkg, finder}: OpenPackage, file: string): LexedModule {
    return miscUtils.getFactoryWithDefault(miscUtils.getMapWithDefault(this.lexed, pkg), file, () => {
      return lexModule(finder.files.read(file).toString(), {isEsModule: finder.isEsModule(file)});
    });
  }

  private followReexports(source: OpenPackage, file: string, visit: (source: OpenPackage, file: string) => void): void {
    const {isEsModule, reexports} = this.lex(source, file);
    const kind: LoadKind = isEsModule ? `import` : `require`;

    const visitIfFound = (target: OpenPackage, found: string | undefined): void => {
      if (found !== undefined)
        visit(target, found);
    };

    for (const written of reexports) {
      const isMapped = written.startsWith(`#`);
      const specifier = isMapped ? source.finder.mapImport(written, kind) ?? written : written;
      const name = getPackageName(specifier);

      if (specifier.startsWith(`.`)) {
        visitIfFound(source, source.finder.findFile(joinNames(isMapped ? `.` : getFolderName(file), specifier)));
      } else if (name !== null) {
        const subpath = `.${specifier.slice(name.length)}`;
        this.withDependency(source, name, target => visitIfFound(target, target.finder.findExport(subpath, kind)));
      }
    }
  }

  private withDependency(source: OpenPackage, name: string, use: (dependency: OpenPackage) => void): void {
    const pkg = source.pkg.dependencies.get(name);
    if (pkg === undefined && name === source.pkg.name) {
      use(source);
      return;
    }

    // A dependency that is missing counts too, as a later install may bring it.
    const route = [...source.route, name];
    this.routes.set(route.join(` `), route);

    if (pkg !== undefined && !pkg.isDisabled)
      withPackageFiles(pkg, files => use({pkg, finder: new ModuleFinder(files), route}));
  }
}
