// The view has the shape of a pnpm install:
//
//   <workspace>/node_modules/a                    → the copy of a
//   node_modules/.types/a-<hash>/node_modules/a     the copy of a
//   node_modules/.types/a-<hash>/node_modules/b   → the copy of b, which the types of a import
//   <workspace>/node_modules/.bin/a                 runs the binary of a under Plug'n'Play
import {remove} from '@yarn-skein/core/files/remove';
import {rename} from '@yarn-skein/core/files/rename';
import {hashUtils, miscUtils, type Project, structUtils} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {isZipped, withPackageFiles} from '../PackageFiles';
import {getStoreFolder, GUARD_NAME} from '../paths';
import {PnpGraph, type PnpInstance} from '../PnpGraph';
import {COMPILER_NAMES} from '../typescript/compilers';

import {listBinaries} from './binaries/listBinaries';
import {listShims, writeRunner} from './binaries/shims';
import {type CopyOptions, copyPackage} from './copyPackage';
import {addLinks, type ViewLinks, listNames, removeLinks} from './links';
import {fingerprintFolder, makeStamp, readState, type ViewCopy, writeState} from './state';
import {getPackageView, getWorkspaceView, isDirectDependency, isNameable} from './visibility';
import {linkWorkspace, unlinkWorkspace, type WorkspaceView} from './workspaceLinks';

/** Editors run the project's compiler from node_modules, and outside Yarn, so its copy has to work. */
function isCompiler(pkg: PnpInstance): boolean {
  return !pkg.isSoft && COMPILER_NAMES.includes(pkg.name) && (isDirectDependency(pkg) || pkg.dependents.some(isCompiler));
}

function isUsedInPlace(pkg: PnpInstance): boolean {
  if (isZipped(pkg.location) || isCompiler(pkg))
    return false;

  // A portal with dependencies needs links beside it, and its folder isn't the project's to write in.
  if (pkg.isSoft)
    return pkg.workspace !== null || pkg.dependencies.size === 0;

  // A native compiler has its executable in a dependency, which must stay where Yarn has unplugged it.
  return pkg.dependents.some(isCompiler);
}

class ViewBuilder {
  /** The copies that the view needs so far. */
  readonly copies = new Map<PnpInstance, ViewCopy>();

  /** The packages that something links to, whether they are copied or not. */
  readonly linked = new Set<PnpInstance>();

  private readonly store: PortablePath;
  /** Node resolves the relative paths in a stub from where it really is, and node_modules may be a link. */
  private readonly realStore: PortablePath;
  private readonly oldCopies: Map<string, ViewCopy>;

  constructor(private readonly graph: PnpGraph, oldCopies: Array<ViewCopy>) {
    this.store = getStoreFolder(graph.project);
    xfs.mkdirSync(this.store, {recursive: true});
    xfs.changeFileSync(ppath.join(this.store, GUARD_NAME), `// The stubs can only reach this file under Plug'n'Play.\n`);

    this.realStore = xfs.realpathSync(this.store);
    this.oldCopies = new Map(oldCopies.map(copy => [copy.folder, copy]));
  }

  /** Copies those of the packages that need it, and tells where each one is. */
  provide(packages: Map<string, PnpInstance>): ViewLinks {
    const links: ViewLinks = new Map();

    for (const [name, pkg] of packages) {
      if (pkg.isDisabled)
        continue;

      this.linked.add(pkg);
      links.set(name, isUsedInPlace(pkg) ? pkg.location : this.locateCopy(pkg));
    }

    return links;
  }

  /** Gives each copy what it imports, which makes more copies. */
  linkCopies(): void {
    for (const [pkg, {folder, imports}] of this.copies) {
      const links = this.provide(getPackageView(this.graph, pkg, isCompiler(pkg) ? [...pkg.dependencies.keys()] : imports));
      const nodeModules = this.getNodeModules(folder);

      removeLinks(nodeModules, listNames(nodeModules).filter(name => !links.has(name)));
      addLinks(this.graph.project.configuration, nodeModules, links);
    }
  }

  removeUnusedCopies(): void {
    const used = new Set([...this.copies.values()].map(({folder}) => folder));

    for (const name of xfs.readdirSync(this.store))
      if (!used.has(name) && !name.startsWith(`.`))
        remove(ppath.join(this.store, name));
  }

  private getNodeModules(folder: string): PortablePath {
    return ppath.join(this.store, folder as Filename, Filename.nodeModules);
  }

  /** Makes the copy, if this is the first link to it. */
  private locateCopy(pkg: PnpInstance): PortablePath {
    const {folder} = miscUtils.getFactoryWithDefault(this.copies, pkg, () => this.findOrMakeCopy(pkg));
    return ppath.join(this.getNodeModules(folder), pkg.name as PortablePath);
  }

  private getChecksum({release}: PnpInstance): string | undefined {
    return this.graph.project.storedChecksums.get(structUtils.parseLocator(release).locatorHash);
  }

  /** Follows a route of dependencies by their names, and gives a hash of the package at its end. Null if there is none. */
  private identify(start: PnpInstance, route: Array<string>): string | null {
    const pkg = route.reduce<PnpInstance | undefined>((parent, name) => parent?.dependencies.get(name), start);
    return pkg === undefined ? null : hashUtils.makeHash(pkg.release, this.getChecksum(pkg) ?? ``).slice(0, 10);
  }

  private findOrMakeCopy(pkg: PnpInstance): ViewCopy {
    const {name, reference, location} = pkg;

    const options: CopyOptions = {
      isWhole: isCompiler(pkg),
      publicName: isNameable(this.graph, pkg) ? name : null,
      allowFacade: !isDirectDependency(pkg),
    };

    const source = isZipped(location)
      ? null
      : {path: ppath.relative(this.graph.project.cwd, location), fingerprint: fingerprintFolder(location)};

    const content = source?.fingerprint ?? this.getChecksum(pkg);
    const hash = hashUtils.makeHash(JSON.stringify([name, reference, content, options, ppath.relative(this.realStore, pkg.loadPath)]));

    const folder = `${name.replace(`/`, `+`)}-${hash.slice(0, 10)}`;
    const path = ppath.join(this.realStore, folder as Filename);

    const oldCopy = this.oldCopies.get(folder);
    if (oldCopy?.reexports.every(({route, id}) => this.identify(pkg, route) === id) && xfs.existsSync(path))
      return {...oldCopy, source};

    // An install may be interrupted, and the next one trusts any copy that it finds. So this is written under another name first.
    const draft = `${path}.${process.pid}` as PortablePath;
    remove(draft);

    const paths = {destination: ppath.join(draft, Filename.nodeModules, name as PortablePath), store: this.realStore};
    const {imports, reexportRoutes} = withPackageFiles(pkg, files => copyPackage(pkg, files, paths, options));

    remove(path);
    rename(draft, path);

    const reexports = reexportRoutes.map(route => ({route, id: this.identify(pkg, route)}));
    return {folder, name, reference, imports, reexports, source};
  }
}

/** Fills the store, and tells what each workspace should get, by its folder. */
function planWorkspaces(graph: PnpGraph, builder: ViewBuilder): Map<PortablePath, WorkspaceView> {
  // The node_modules of a workspace in `pnpIgnorePatterns` is somebody else's.
  const workspaces = [...graph.workspaces.values()].filter(({location}) => {
    return graph.api.findPackageLocator(npath.fromPortablePath(location)) !== null;
  });

  const links = new Map(workspaces.map(workspace => [workspace, builder.provide(getWorkspaceView(graph, workspace))]));
  builder.linkCopies();

  return new Map(workspaces.map(workspace => {
    // npx takes a package for installed wherever in the project it finds it, and then only looks upwards for the binary.
    const others = workspace === graph.root ? [...workspaces, ...builder.linked] : [];

    return [workspace.location, {links: links.get(workspace)!, binaries: listBinaries(graph, workspace, others)}];
  }));
}

/** The workspaces go on seeing the old view until all of the new one is in the store. */
export function buildView(project: Project): void {
  const oldState = readState(project);
  const graph = new PnpGraph(project);
  const builder = new ViewBuilder(graph, oldState?.copies ?? []);

  const views = planWorkspaces(graph, builder);
  writeRunner(project);

  for (const [cwd, view] of views)
    linkWorkspace(project, cwd, view);

  for (const cwd of oldState?.workspaces.map(({cwd}) => ppath.join(project.cwd, cwd as PortablePath)) ?? [])
    if (!views.has(cwd))
      unlinkWorkspace(cwd);

  writeState(project, {
    stamp: makeStamp(project),
    copies: [...builder.copies.values()],
    workspaces: [...views].map(([cwd, {links, binaries}]) => {
      return {cwd: ppath.relative(project.cwd, cwd), links: [...links.keys()], shims: listShims(binaries)};
    }),
  });

  builder.removeUnusedCopies();
}
