// The view has the shape of a pnpm install:
//
//   <workspace>/node_modules/a                    → the copy of a
//   node_modules/.types/a-<hash>/node_modules/a     the copy of a
//   node_modules/.types/a-<hash>/node_modules/b   → the copy of b, which the types of a import
import {remove} from '@yarn-skein/core/files/remove';
import {hashUtils, type Project, structUtils} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import fs from 'fs';

import {isZipped, withPackageFiles} from '../PackageFiles';
import {getStoreFolder} from '../paths';
import {PnpGraph, type PnpPackage} from '../PnpGraph';
import {COMPILER_NAMES} from '../typescript/compilers';

import {type CopyOptions, copyPackage} from './copyPackage';
import {addLinks, type Links, listNames, removeLinks} from './links';
import {type Copy, fingerprintFolder, makeStamp, readState, writeState} from './state';
import {STUB_NAME, Stubs} from './Stubs';
import {getPackageView, getWorkspaceView, isDirectDependency, isNameable} from './visibility';
import {linkWorkspace, unlinkWorkspace} from './workspaceLinks';

/** Editors run the project's compiler from node_modules, and outside Yarn, so its copy has to work. */
function isCompiler(pkg: PnpPackage): boolean {
  return !pkg.isSoft && COMPILER_NAMES.includes(pkg.name) && (isDirectDependency(pkg) || pkg.dependents.some(isCompiler));
}

function isUsedInPlace(pkg: PnpPackage): boolean {
  if (isZipped(pkg.location) || isCompiler(pkg))
    return false;

  // A portal with dependencies needs links beside it, and its folder isn't the project's to write in.
  if (pkg.isSoft)
    return pkg.workspace !== null || pkg.dependencies.size === 0;

  // The executable of a native compiler.
  return pkg.dependents.some(isCompiler);
}

class ViewBuilder {
  /** The copies that the view needs so far. */
  readonly copies = new Map<PnpPackage, Copy>();

  private readonly store: PortablePath;
  private readonly stubs: Stubs;
  private readonly oldCopies: Map<string, Copy>;

  constructor(private readonly graph: PnpGraph, oldCopies: Array<Copy>) {
    this.store = getStoreFolder(graph.project);
    xfs.mkdirSync(this.store, {recursive: true});

    this.stubs = new Stubs(npath.fromPortablePath(this.store));
    this.oldCopies = new Map(oldCopies.map(copy => [copy.folder, copy]));
  }

  /** Copies those of the packages that need it, and tells where each one is. */
  provide(packages: Map<string, PnpPackage>): Links {
    const links: Links = new Map();

    for (const [name, pkg] of packages) {
      if (pkg.isDisabled)
        continue;

      links.set(name, isUsedInPlace(pkg) ? pkg.location : ppath.join(this.getNodeModules(this.getCopy(pkg).folder), pkg.name as PortablePath));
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
    const used = new Set([STUB_NAME, ...[...this.copies.values()].map(({folder}) => folder)]);

    for (const name of xfs.readdirSync(this.store))
      if (!used.has(name) && !name.startsWith(`.`))
        remove(npath.fromPortablePath(ppath.join(this.store, name)));
  }

  private getNodeModules(folder: string): PortablePath {
    return ppath.join(this.store, folder as Filename, Filename.nodeModules);
  }

  private getCopy(pkg: PnpPackage): Copy {
    if (!this.copies.has(pkg))
      this.copies.set(pkg, this.findOrMakeCopy(pkg));

    return this.copies.get(pkg)!;
  }

  private findOrMakeCopy(pkg: PnpPackage): Copy {
    const {project} = this.graph;
    const {name, reference, location} = pkg;

    const options: CopyOptions = {isWhole: isCompiler(pkg), publicName: isNameable(this.graph, pkg) ? name : null, allowFacade: !isDirectDependency(pkg)};
    const source = isZipped(location) ? null : {path: ppath.relative(project.cwd, location), fingerprint: fingerprintFolder(location)};
    const content = source?.fingerprint ?? project.storedChecksums.get(structUtils.parseLocator(pkg.release).locatorHash);

    const folder = `${name.replace(`/`, `+`)}-${hashUtils.makeHash(JSON.stringify([name, reference, content, options])).slice(0, 10)}`;
    const path = npath.fromPortablePath(ppath.join(this.store, folder as Filename));

    if (this.oldCopies.has(folder) && fs.existsSync(path))
      return {...this.oldCopies.get(folder)!, source};

    // A copy only gets its name once it is complete.
    const draft = `${path}.${process.pid}`;
    remove(draft);

    const imports = withPackageFiles(pkg, files => copyPackage(files, npath.join(draft, Filename.nodeModules, name), this.stubs, options));

    remove(path);
    fs.renameSync(draft, path);

    return {folder, name, reference, imports, source};
  }
}

/** The workspaces go on seeing the old view until all of the new one is in the store. */
export function buildView(project: Project): void {
  const oldState = readState(project);
  const graph = new PnpGraph(project);
  const builder = new ViewBuilder(graph, oldState?.copies ?? []);

  // The node_modules of a workspace in `pnpIgnorePatterns` is somebody else's.
  const workspaces = [...graph.workspaces.values()].filter(({location}) => graph.api.findPackageLocator(npath.fromPortablePath(location)) !== null);
  const linksByCwd = new Map(workspaces.map(workspace => [workspace.location, builder.provide(getWorkspaceView(graph, workspace))]));
  builder.linkCopies();

  for (const [cwd, links] of linksByCwd)
    linkWorkspace(project.configuration, cwd, links);

  for (const cwd of oldState?.workspaces.map(({cwd}) => ppath.join(project.cwd, cwd as PortablePath)) ?? [])
    if (!linksByCwd.has(cwd))
      unlinkWorkspace(cwd);

  writeState(project, {
    stamp: makeStamp(project),
    copies: [...builder.copies.values()],
    workspaces: [...linksByCwd].map(([cwd, links]) => ({cwd: ppath.relative(project.cwd, cwd), links: [...links.keys()]})),
  });

  builder.removeUnusedCopies();
}
