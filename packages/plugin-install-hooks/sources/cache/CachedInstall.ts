import type {InstallOptions} from '@yarn-skein/core/hooks';
import {getCurrentFocus} from '@yarn-skein/core/install/focus';
import {collectInputs, getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {hasFailed} from '@yarn-skein/core/seams/install';
import {type Step, withWrappedInstaller, withWrappedSteps} from '@yarn-skein/core/seams/installSteps';
import {check} from '@yarn-skein/install-state/sources/check';
import {readStamp} from '@yarn-skein/install-state/sources/stamp';
import {findForeignInstalls, getMainFile} from '@yarn-skein/install-state/sources/tree/layout';
import {formatUtils, InstallMode, type LocatorHash, MessageName, type Project} from '@yarnpkg/core';

import {isLockfileCurrent} from '../isLockfileCurrent';
import {isPlainInstall} from '../trigger';

import type {Builds} from './archive/format';
import {recordBuilds} from './installers';
import {getCacheKey, type Variant} from './key';
import {linkRestored} from './linkRestored';
import {listParts} from './parts';
import {type RestoredTree, restoreTree} from './restore';
import {openStore} from './stores/openStore';
import type {Store} from './stores/Store';
import {withProgress} from './withProgress';

/** One install's use of the cache: a restore in place of the fetch step, or else a save at the end. No failure of either escapes. */
class CachedInstall {
  private readonly variant: Variant;
  private readonly lockedPackages: Set<LocatorHash>;
  private readonly lockFileChecksum: string | null;
  private readonly builds: Builds = {};

  /** Null once the cache has no further part to play. */
  private target: {store: Store, key: string} | null = null;
  private restored: RestoredTree | null = null;
  private hasWarned = false;

  constructor(private readonly project: Project, private readonly options: InstallOptions) {
    this.variant = {focus: getCurrentFocus(project), mode: options.mode};
    this.lockedPackages = new Set(project.originalPackages.keys());
    this.lockFileChecksum = project.lockFileChecksum;
  }

  async run(install: () => Promise<void>): Promise<void> {
    const {project} = this;

    await this.attempt(`The install cache isn't used`, async () => {
      if (getMainFile(getLayout(project)) !== null && await this.hasWork())
        this.target = {store: openStore(project.configuration), key: await getCacheKey(project, this.variant)};
    });

    if (this.target === null)
      return await install();

    await withWrappedSteps(project, {fetch: this.fetch.bind(this), link: this.link.bind(this)}, install);

    if (this.restored === null && !hasFailed(this.options))
      await this.attempt(`The tree couldn't be saved to the install cache at ${this.target?.store.label}`, () => this.save());
  }

  /** A project that is up to date for a focus still has work to do for a full install. */
  private async hasWork(): Promise<boolean> {
    const root = getRoot(this.project);
    const stamp = readStamp(root);

    const last = [stamp?.recipe.focus ?? null, stamp?.skipBuild ?? false];
    const next = [this.variant.focus, this.variant.mode === InstallMode.SkipBuild];

    return JSON.stringify(last) !== JSON.stringify(next) || (await collectInputs(this.project)).flags.size > 0 || !check(root).upToDate;
  }

  private async fetch(fetchAsUsual: Step, options: InstallOptions): Promise<void> {
    const {project} = this;

    // A focus doesn't write the lockfile, so the key says nothing of what it had to resolve afresh.
    if (options.persistProject === false && [...project.originalPackages.keys()].some(locatorHash => !this.lockedPackages.has(locatorHash)))
      this.giveUp(`Install cache not used: yarn.lock is out of date`);
    else if (this.mayRestore(options))
      await this.attempt(`Nothing was restored from the install cache at ${this.target!.store.label}, so this is a normal install`, () => this.restore());

    if (!this.restored?.state)
      await fetchAsUsual(options);
  }

  /** Each of these asks Yarn to check something that a restore would take on trust. */
  private mayRestore({cache, immutable}: InstallOptions): boolean {
    const {project} = this;
    const checksCache = cache.check || (cache.immutable && getLayout(project).linker !== `pnp`);

    return !checksCache && !(immutable && project.configuration.get(`immutablePatterns`).length > 0) && (!project.lockfileNeedsRefresh || isLockfileCurrent(project));
  }

  private async restore(): Promise<void> {
    const {project, options} = this;
    const {store, key} = this.target!;

    const startedAt = performance.now();
    let size = 0;

    this.restored = await withProgress(options.report, `Restoring from the install cache`, async onProgress => {
      // A store that can't be reached isn't tried again, while a damaged archive is replaced.
      const download = await store.get(key).catch(error => {
        this.target = null;
        throw error;
      });

      async function* measure(): AsyncGenerator<Buffer> {
        for await (const chunk of download!.chunks) {
          size += chunk.length;
          onProgress(size / (download!.size ?? Infinity));
          yield chunk;
        }
      }

      return download && await restoreTree(project, options, key, measure());
    });

    if (this.restored !== null)
      this.reportTransfer(`Install cache hit: restored`, size, startedAt);
  }

  private async link(linkAsUsual: Step, options: InstallOptions): Promise<void> {
    const {project, restored, target} = this;
    if (restored !== null)
      return await linkRestored(project, restored, linkAsUsual, options);

    // The next checkout will have the lockfile that has just been written.
    if (target !== null && project.lockFileChecksum !== this.lockFileChecksum)
      await this.attempt(`The install cache isn't used`, async () => {
        this.target = null;
        this.target = {...target, key: await getCacheKey(project, this.variant)};
      });

    await withWrappedInstaller(project, recordBuilds(project, this.builds), () => linkAsUsual(options));
  }

  private async save(): Promise<void> {
    const {project, options, target} = this;
    if (target === null)
      return;

    if (project.configuration.get(`installCacheReadOnly`))
      return this.giveUp(`Install cache miss: nothing saved, as the cache is read-only`);

    const [foreignInstall] = findForeignInstalls(getRoot(project), () => true);
    if (foreignInstall)
      return this.giveUp(`Install cache miss: nothing saved, as ${foreignInstall.message}; remove node_modules to start afresh`);

    const startedAt = performance.now();
    const {writeArchive} = await import(`./archive/write`);

    // An optional build may have failed, and Yarn must try it again.
    const builds = Object.entries(this.builds).filter(([hash]) => options.mode !== InstallMode.SkipBuild && project.storedBuildState.has(hash as LocatorHash));
    const description = {key: target.key, root: getRoot(project), builds: Object.fromEntries(builds)};

    const size = await withProgress(options.report, `Saving to the install cache`, onProgress => {
      return target.store.put(target.key, writeArchive(description, listParts(project, options), onProgress), onProgress);
    });

    this.reportTransfer(`Install cache miss: saved`, size, startedAt);
  }

  private giveUp(message: string): void {
    this.target = null;
    this.options.report.reportInfo(MessageName.UNNAMED, message);
  }

  private reportTransfer(outcome: string, size: number, startedAt: number): void {
    const prettySize = formatUtils.pretty(this.project.configuration, size, formatUtils.Type.SIZE);
    this.options.report.reportInfo(MessageName.UNNAMED, `${outcome} ${prettySize} in ${formatDuration(performance.now() - startedAt)}`);
  }

  private async attempt(consequence: string, body: () => Promise<void>): Promise<void> {
    try {
      await body();
    } catch (error) {
      const {message, code} = error as NodeJS.ErrnoException;

      if (!this.hasWarned)
        this.options.report.reportWarning(MessageName.UNNAMED, `${consequence}: ${message || code}`);

      this.hasWarned = true;
    }
  }
}

export function withCache(install: () => Promise<void>, project: Project, options: InstallOptions, trigger: string): () => Promise<void> {
  return isPlainInstall(trigger) ? () => new CachedInstall(project, options).run(install) : install;
}
