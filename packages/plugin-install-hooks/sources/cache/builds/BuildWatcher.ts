import {followDirectives} from '@yarn-skein/core/seams/installSteps';
import {type BuildDirective, type Hooks, type LocatorHash, type Project, structUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {BuildRecords} from '../format';
import {hasChangedSince, markTime} from '../tree/changes';
import {isInPackage} from '../tree/folders';
import type {InstalledTree} from '../tree/InstalledTree';
import {listTreeChanges} from '../tree/startClean';

import {describePath, mergeConditions} from './conditions';
import type {BuildFindings} from './judgeBuild';
import {isNamedForRebuild} from './rebuildSetting';
import {Surroundings} from './Surroundings';
import {WatchedBuild} from './WatchedBuild';

interface LinkedTree {
  tree: InstalledTree;
  surroundings: Surroundings;
  time: number;
}

/** Follows the dependencies' builds of one install, and decides which of them another checkout may reuse. */
export class BuildWatcher {
  /** In the order in which the linker has asked for them. */
  readonly builds = new Map<LocatorHash, WatchedBuild>();
  /** Those that Yarn has run. It passes over the ones that the tree had already. */
  readonly started = new Set<WatchedBuild>();

  /** When the first script of a workspace began, if one has. */
  workspaceScriptsSince: number | null = null;

  private linked: LinkedTree | null = null;
  private readonly running = new Map<WatchedBuild, number>();
  private readonly ended: Array<WatchedBuild> = [];
  private readonly waitingScripts: Array<() => void> = [];

  /** @param onError Takes what goes wrong here, which must never fail a build. */
  constructor(
    private readonly project: Project,
    private readonly scratch: PortablePath,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Returns the directives to give to Yarn. */
  add(locatorHash: LocatorHash, folders: Array<PortablePath>, directives: Array<BuildDirective>): Array<BuildDirective> {
    const pkg = this.project.storedPackages.get(locatorHash)!;
    const build = new WatchedBuild(this.project, pkg, folders, directives, ppath.join(this.scratch, `${this.builds.size}`));

    this.builds.set(locatorHash, build);
    return followDirectives(directives, {onStart: () => this.onStart(build), onEnd: () => this.onEnd(build)});
  }

  /** Call it between linking and building. Until then, nothing is watched. */
  begin(tree: InstalledTree): void {
    for (const build of this.builds.values())
      if (isNamedForRebuild(this.project.configuration, build.name))
        build.requireRerun(`installCacheRebuild names it`);

    this.linked = {tree, surroundings: new Surroundings(this.project, tree), time: markTime(tree.mainFolder)};
  }

  /** Yarn goes on after an optional build has failed, and only says so in a message. */
  noteFailure(message: string): void {
    for (const build of this.builds.values())
      if (message.startsWith(`${structUtils.prettyLocator(this.project.configuration, build.pkg)} `))
        build.requireRerun(`it failed`);
  }

  getHooks(): Hooks {
    return {
      setupScriptEnvironment: async (_project, env) => {
        const folder = ppath.dirname(npath.toPortablePath(env.npm_package_json ?? ``));
        const build = [...this.running.keys()].find(({folders}) => folders.includes(folder));

        if (build !== undefined)
          this.guard(() => build.observe(env));
      },

      wrapScriptExecution: async (executor, _project, locator, _name, {script, cwd, env}) => async () => {
        const build = this.builds.get(locator.locatorHash);

        if (build === undefined) {
          await this.prepareWorkspaceScript();
          return await executor();
        }

        this.guard(() => build.getObserver().noteCommand(script, npath.fromPortablePath(cwd), env));

        try {
          return await executor();
        } finally {
          this.guard(() => build.getObserver().collect());
        }
      },
    };
  }

  /** Call it when all builds have ended, since they may bear on each other. */
  conclude(): BuildRecords {
    for (const build of this.ended)
      this.checkNeighbours(build);

    return Object.fromEntries([...this.builds].map(([locatorHash, build]) => [locatorHash, build.toRecord()]));
  }

  /**
   * Yarn runs a workspace's script beside the builds that it doesn't depend on. What it changes in those packages would pass
   * for their output, so it waits until they have ended.
   */
  private async prepareWorkspaceScript(): Promise<void> {
    if (this.running.size > 0)
      await new Promise<void>(resolve => this.waitingScripts.push(resolve));

    if (this.linked !== null)
      this.workspaceScriptsSince ??= markTime(this.linked.tree.mainFolder);
  }

  private onStart(build: WatchedBuild): void {
    this.running.set(build, (this.running.get(build) ?? 0) + 1);

    if (!this.started.has(build)) {
      this.started.add(build);

      this.guard(({time}) => {
        // A workspace's script may patch the package or what it uses, and may do so differently in another checkout.
        if (this.workspaceScriptsSince !== null)
          build.requireRerun(`a workspace's script runs before it`);
        else if (build.listChanges(time).length > 0)
          build.requireRerun(`another build changes it`);
      });
    }
  }

  private onEnd(build: WatchedBuild): void {
    const unfinishedFolders = this.running.get(build)! - 1;

    if (unfinishedFolders > 0) {
      this.running.set(build, unfinishedFolders);
      return;
    }

    this.guard(linked => this.finish(build, linked));
    this.running.delete(build);

    if (this.running.size === 0)
      for (const resolve of this.waitingScripts.splice(0))
        resolve();
  }

  private finish(build: WatchedBuild, {tree, surroundings, time}: LinkedTree): void {
    const {used, hasCompiled} = build.finish(surroundings, time);
    this.ended.push(build);

    const isChangedFile = (file: PortablePath): boolean => hasChangedSince(file, time) && !xfs.lstatSync(file).isDirectory();
    const changedInput = used.find(file => isChangedFile(file) && this.findOwner(file) === undefined);

    if (changedInput !== undefined)
      build.requireRerun(`it reads ${describePath(this.project, changedInput)}, which another build changes`);

    // gyp writes makefiles beside the packages that a binding.gyp refers to.
    if (hasCompiled && build.isReusable) {
      const stray = listTreeChanges(tree, time).find(file => ![...this.builds.values()].some(other => other.owns(file)));

      if (stray !== undefined)
        build.requireRerun(`it writes in ${describePath(this.project, stray)}`);
    }
  }

  private checkNeighbours(build: WatchedBuild): void {
    const isOwn = (file: PortablePath): boolean => build.realFolders.some(folder => isInPackage(file, folder));

    const mayHaveChangedIt = ({written, hasUnseenCode}: BuildFindings): boolean => {
      return (hasUnseenCode && build.hasUnexplainedOutput) || written.some(isOwn);
    };

    if (this.ended.some(other => other !== build && mayHaveChangedIt(other.findings!)))
      build.requireRerun(`another build changes it`);

    for (const other of new Set(build.findings!.used.map(file => this.findOwner(file)))) {
      if (other === undefined)
        continue;

      if (other.isReusable)
        build.conditions = mergeConditions(build.conditions, other.conditions);
      else
        build.requireRerun(`it uses ${other.name}, which is built again`);
    }
  }

  /** The build whose package holds a real path. */
  private findOwner(file: PortablePath): WatchedBuild | undefined {
    return [...this.builds.values()].find(build => build.realFolders.some(folder => isInPackage(file, folder)));
  }

  private guard(body: (linked: LinkedTree) => void): void {
    try {
      if (this.linked !== null)
        body(this.linked);
    } catch (error) {
      this.linked = null;
      this.onError(error);
    }
  }
}
