import {type ArchiveEntry, listEntries, type Part} from '@yarn-skein/core/cache/archive/entries';
import {freezeSection, makeSection, type Section, writeArchive} from '@yarn-skein/core/cache/archive/write';
import {toProjectPath} from '@yarn-skein/core/files/portable';
import {remove} from '@yarn-skein/core/files/remove';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {listArchives} from '@yarn-skein/core/install/archives';
import {getLayout} from '@yarn-skein/core/install/recipe';
import {filterReport} from '@yarn-skein/core/output/filterReport';
import {type InstallStep, withTemporaryHooks, withWrappedInstaller} from '@yarn-skein/core/seams/installSteps';
import {type Installer, InstallMode, type LocatorHash, MessageName, type Project, structUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {BuildWatcher} from './builds/BuildWatcher';
import {isNamedForRebuild} from './builds/rebuildSetting';
import type {WatchedBuild} from './builds/WatchedBuild';
import {type BuildRecords, chooseVersion, getUnbuiltPart, type Index, PACKAGES_PART, STATE_PART} from './format';
import {interceptBuilds} from './installers';
import {digestResolution} from './resolution';
import {InstalledTree} from './tree/InstalledTree';
import {keepSeal, makeSeal} from './tree/seal';
import {SharedFiles} from './tree/SharedFiles';
import {emptyTree, startClean, UncleanTreeError} from './tree/startClean';
import {withProgress} from './withProgress';

/**
 * An archive in the making. The tree is read between linking and building, and each package again when its own build
 * has ended. So nothing gets in that a workspace's script, or a build of another package, has done to it.
 */
export class Draft {
  /** The milliseconds for which the archive has held up the link step. */
  readingTime = 0;

  /** What was seen of each build that the tree holds. It's complete once the link step has ended. */
  readonly records: BuildRecords = {};

  /** The first thing that has gone wrong. The install goes on, but there will be no archive. */
  private failure: {error: unknown} | null = null;

  private readonly scratch = xfs.mktempSync();
  private readonly watcher: BuildWatcher;

  /** The builds that the tree held before this install. */
  private inherited: BuildRecords = {};
  private resolution = ``;

  /** All that the linker has made, but for the files of the packages that are to be built. */
  private linked: Section | null = null;
  /** The archive's name for each folder of those packages. */
  private readonly buildFolders = new Map<PortablePath, string>();

  /** Whether to throw away the tree that is there. */
  private readonly startsAfresh: boolean;

  constructor(private readonly project: Project, private readonly options: InstallOptions, {startsAfresh}: {startsAfresh: boolean}) {
    this.startsAfresh = startsAfresh;
    this.watcher = new BuildWatcher(project, this.scratch, error => this.failure ??= {error});
  }

  /** Why the tree isn't known to be clean, and what to do about it. Null if it is. */
  get obstacle(): string | null {
    if (this.project.configuration.get(`checksumBehavior`) === `ignore`)
      return `checksumBehavior lets unchecked packages in`;

    const error = this.failure?.error;
    return error instanceof UncleanTreeError ? `${error.message}; "yarn install-cache save" makes a clean tree` : null;
  }

  /** Runs Yarn's link step, and takes from it what the archive needs. */
  async link(linkAsUsual: InstallStep, options: InstallOptions): Promise<void> {
    const {project, watcher} = this;

    const report = filterReport(options.report, `reportInfo`, (name, text) => {
      if (name === MessageName.BUILD_FAILED)
        watcher.noteFailure(text);

      return true;
    });

    // `globalHashGeneration` is the only hook that Yarn calls between linking and building. Nothing is added to the hash.
    const hooks = {...watcher.getHooks(), globalHashGeneration: () => this.attempt(() => this.readLinkedTree())};

    await withTemporaryHooks(project, hooks, async () => {
      await withWrappedInstaller(project, installer => this.prepare(installer), () => linkAsUsual({...options, report}));
    });

    await this.attempt(() => this.conclude());
  }

  /** Call it when the install has succeeded. It throws what has gone wrong in the making. */
  write(key: string): AsyncIterable<Buffer> {
    if (this.failure !== null)
      throw this.failure.error;

    const {records, resolution} = this;
    const root = npath.fromPortablePath(this.project.cwd);

    const builds = Object.fromEntries(Object.keys(records).map(locatorHash => {
      const {folders} = this.watcher.builds.get(locatorHash as LocatorHash)!;
      return [locatorHash, folders.map(folder => toProjectPath(this.project.cwd, folder))];
    }));

    const index: Omit<Index, `entries`> = {version: chooseVersion(records), key, root, builds, records, resolution};
    const packages = this.listNewBuilds().flatMap(build => this.listPackageEntries(build));

    return writeArchive(index, [this.linked!, makeSection([...packages, ...listEntries([this.getYarnsPart()])])]);
  }

  dispose(): void {
    remove(this.scratch);
  }

  /** Yarn makes the installer after all other plugins have had their say about the old tree, and before it touches that. */
  private prepare(installer: Installer): Installer {
    const {project} = this;

    try {
      if (this.startsAfresh)
        emptyTree(project);
      else
        this.inherited = startClean(project);
    } catch (error) {
      this.failure = {error};
      return installer;
    }

    if (this.options.mode === InstallMode.SkipBuild)
      return installer;

    return interceptBuilds(installer, (locatorHash, locations, directives) => {
      return this.watcher.add(locatorHash, locations.map(location => ppath.resolve(location)), directives);
    });
  }

  private listNewBuilds(): Array<WatchedBuild> {
    return [...this.watcher.builds.values()].filter(({pkg}) => !(pkg.locatorHash in this.inherited));
  }

  private async readLinkedTree(): Promise<void> {
    const startedAt = performance.now();

    this.checkInheritedBuilds();
    this.resolution = digestResolution(this.project);

    const tree = new InstalledTree(this.project);
    const builds = this.listNewBuilds();
    const folders = new Set(builds.flatMap(build => build.folders));

    const waitsForBuild = (file: PortablePath): boolean => folders.has(ppath.dirname(file)) && ppath.basename(file) !== `node_modules`;
    const parts = tree.listParts().map((part): Part => ({...part, includes: file => part.includes(file) && !waitsForBuild(file)}));
    const entries = listEntries(parts);
    const sharedFiles = SharedFiles.open(this.project, tree);

    for (const {file, name, type} of entries)
      if (folders.has(file) && type === `Directory`)
        this.buildFolders.set(file, name);

    for (const build of builds) {
      if (build.folders.every(folder => this.buildFolders.has(folder)))
        build.keepUnbuiltCopy(sharedFiles);
      else
        build.requireRerun(`it isn't unplugged`);
    }

    this.linked = await withProgress(this.options.report, `Reading the tree for the install cache`, onProgress => {
      return freezeSection(makeSection(entries, {onProgress, inspect: sharedFiles?.inspect}), ppath.join(this.scratch, `linked.gz`));
    });

    this.watcher.begin(tree);
    this.readingTime = performance.now() - startedAt;
  }

  /**
   * A package that an earlier install has built is only clean if it stays just as it is. Yarn builds on top of old output,
   * leaves that in place when builds are turned off, and copies it when the package is needed in one more place.
   */
  private checkInheritedBuilds(): void {
    const {project, inherited, watcher} = this;
    const names = new Set(Object.values(inherited).map(({name}) => name));

    for (const locatorHash of project.accessibleLocators) {
      const pkg = project.storedPackages.get(locatorHash)!;
      const name = structUtils.stringifyIdent(pkg);

      // A package with peers is only installed as its virtual instances.
      if (!names.has(name) || (pkg.peerDependencies.size > 0 && !structUtils.isVirtualLocator(pkg)))
        continue;

      const build = watcher.builds.get(locatorHash);
      const isUntouched = build !== undefined && locatorHash in inherited && !watcher.started.has(build);

      if (!isUntouched || isNamedForRebuild(project.configuration, name))
        throw new UncleanTreeError(`${name} holds the output of an earlier build`);
    }
  }

  private async conclude(): Promise<void> {
    const {project, watcher} = this;

    // Under --mode=skip-build, Yarn ends the link step before it calls the hook that reads the tree.
    if (this.options.mode === InstallMode.SkipBuild)
      await this.readLinkedTree();

    this.checkInheritedBuilds();

    for (const build of this.listNewBuilds().filter(({findings}) => findings === null))
      build.requireRerun(`it couldn't be watched`);

    for (const [locatorHash, record] of Object.entries(watcher.conclude()))
      this.records[locatorHash] = this.inherited[locatorHash] ?? record;

    keepSeal(project, makeSeal(project, this.records, watcher.workspaceScriptsSince ?? undefined));
  }

  private listPackageEntries(build: WatchedBuild): Array<ArchiveEntry> {
    const stage = build.isReusable && build.hasOutput ? `built` : `unbuilt`;
    const {hasUnbuiltCopy} = this.records[build.pkg.locatorHash];

    return build.folders.filter(folder => this.buildFolders.has(folder)).flatMap(folder => [
      // The folder itself is in the linked tree already.
      ...build.listCopy(stage, folder, this.buildFolders.get(folder)!).slice(1),
      ...hasUnbuiltCopy ? build.listCopy(`unbuilt`, folder, getUnbuiltPart(toProjectPath(this.project.cwd, folder))) : [],
    ]);
  }

  /**
   * What the archive holds beside the tree: Yarn's install state or, under Plug'n'Play, the zips of Yarn's cache. .pnp.cjs is
   * left out, since it holds the path of that cache and is quickly written again.
   */
  private getYarnsPart(): Part {
    const {cache} = this.options;
    const {linker, installState} = getLayout(this.project);

    if (linker !== `pnp`)
      return {name: STATE_PART, path: ppath.resolve(this.project.cwd, installState)};

    const archives = new Set(listArchives(cache));
    return {name: PACKAGES_PART, path: cache.cwd, includes: file => archives.has(file)};
  }

  private async attempt(body: () => Promise<void>): Promise<void> {
    try {
      if (this.failure === null)
        await body();
    } catch (error) {
      this.failure = {error};
    }
  }
}
