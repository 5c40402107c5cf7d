import {formatSize} from '@yarn-skein/core/cache/sizes';
import type {Store} from '@yarn-skein/core/cache/stores/Store';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {resolveFocus} from '@yarn-skein/core/install/focus';
import {collectInputs, getLayout, getRoot} from '@yarn-skein/core/install/recipe';
import {formatDuration} from '@yarn-skein/core/output/formatDuration';
import {hasFailed} from '@yarn-skein/core/seams/install';
import {getInstallRequest, type InstallRequest, isPlainRequest} from '@yarn-skein/core/seams/installRequest';
import {type InstallStep, withWrappedSteps} from '@yarn-skein/core/seams/installSteps';
import {check} from '@yarn-skein/install-state/internal/check';
import {describeLastInstall} from '@yarn-skein/install-state/internal/stamp';
import {getMainFile} from '@yarn-skein/install-state/internal/tree';
import {InstallMode, type LocatorHash, MessageName, type Project} from '@yarnpkg/core';

import {isLockfileCurrent} from '../isLockfileCurrent';

import {describeReruns, describeTrust} from './builds/describeBuilds';
import type {Draft} from './Draft';
import {getCacheKey, type Variant} from './key';
import {linkRestored} from './linkRestored';
import {type RestoredTree, restoreTree} from './restore';
import {getSaveOrder} from './saveOrder';
import {openStore} from './stores/openStore';
import {carrySeal} from './tree/seal';
import {withProgress} from './withProgress';

/**
 * One install's use of the cache: a restore in place of the fetch step, or else a save at the end. No failure of
 * either escapes.
 */
class CachedInstall {
  private readonly variant: Variant;
  private readonly lockedPackages: Set<LocatorHash>;
  private readonly lockFileChecksum: string | null;
  private readonly saveOrder = getSaveOrder();

  /** Null once the cache has no further part to play. */
  private target: {store: Store, key: string} | null = null;
  private restored: RestoredTree | null = null;
  private draft: Draft | null = null;
  private hasBegunFetching = false;
  private hasWarned = false;

  constructor(private readonly project: Project, private readonly options: InstallOptions, request: InstallRequest) {
    this.variant = {focus: resolveFocus(project, request), mode: options.mode};
    this.lockedPackages = new Set(project.originalPackages.keys());
    this.lockFileChecksum = project.lockFileChecksum;
  }

  private get awaitsSave(): boolean {
    return this.restored === null && this.target !== null;
  }

  async run(install: () => Promise<void>): Promise<void> {
    const {project} = this;

    await this.attempt(`The install cache isn't used`, async () => {
      if (getMainFile(getLayout(project)) === null)
        this.giveUp(`Install cache not used: it doesn't know the ${getLayout(project).linker} linker`);
      else if (this.saveOrder !== null || await this.hasWork())
        this.target = {store: openStore(project.configuration), key: await getCacheKey(project, this.variant)};
    });

    try {
      await withWrappedSteps(project, {fetch: this.fetch.bind(this), link: this.link.bind(this)}, install);

      if (this.awaitsSave)
        await this.attempt(`The tree couldn't be saved to the install cache at ${this.target!.store.label}`, () => this.save());
    } catch (error) {
      if (this.awaitsSave)
        this.giveUpOnFailure();

      throw error;
    } finally {
      this.draft?.dispose();
    }
  }

  /** A project that is up to date for a focus still has work to do for a full install. */
  private async hasWork(): Promise<boolean> {
    const root = getRoot(this.project);
    const last = describeLastInstall(root);

    const isSameFocus = JSON.stringify(last.focus) === JSON.stringify(this.variant.focus);
    const isSameMode = last.skipBuild === (this.variant.mode === InstallMode.SkipBuild);
    const isSameRequest = isSameFocus && isSameMode && !last.stamp?.isUnknown;

    return !isSameRequest || (await collectInputs(this.project)).flags.size > 0 || !check(root).upToDate;
  }

  private async fetch(fetchAsUsual: InstallStep, options: InstallOptions): Promise<void> {
    this.hasBegunFetching = true;

    if (this.target === null)
      return await fetchAsUsual(options);

    const isLocked = (locatorHash: LocatorHash): boolean => this.lockedPackages.has(locatorHash);

    // A focus doesn't write the lockfile, so the key says nothing of what it had to resolve afresh.
    if (options.persistProject === false && ![...this.project.originalPackages.keys()].every(isLocked)) {
      this.giveUp(`Install cache not used: yarn.lock is out of date`);
    } else if (this.mayRestore(options)) {
      const consequence = `Nothing was restored from the install cache at ${this.target.store.label}, so this is a normal install`;
      await this.attempt(consequence, () => this.restore());
    }

    if (!this.restored?.state)
      await fetchAsUsual(options);
  }

  private mayRestore({cache, immutable, persistProject}: InstallOptions): boolean {
    const {project} = this;

    // Each of these asks Yarn to check something that a restore would take on trust.
    const checksCache = cache.check || (cache.immutable && getLayout(project).linker !== `pnp`);
    const checksPatterns = immutable && project.configuration.get(`immutablePatterns`).length > 0;

    if (this.saveOrder !== null || checksCache || checksPatterns)
      return false;

    // The key has the lockfile as it was before resolution, which any plugin may have taken part in. An immutable
    // install has compared the two already, and a focus, which resolves only a part, is held to the archive's graph.
    return immutable || persistProject === false || isLockfileCurrent(project);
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

    if (this.restored !== null) {
      this.reportTransfer(`Install cache hit: restored`, size, performance.now() - startedAt);
      this.reportCaveats(this.restored);
    }
  }

  private reportCaveats({index: {records}, reruns, hasReplacedPackages}: RestoredTree): void {
    // A normal install would have left the packages that stay, and so any edits in them.
    if (hasReplacedPackages)
      this.report(`The packages that were installed here have been replaced, along with any edits in them`);

    if (records === undefined)
      return this.report(`An older Skein saved this tree without checking it; "yarn install-cache save" replaces it`);

    this.report(describeReruns(records, reruns));
    this.report(describeTrust(records, reruns));
  }

  private async link(linkAsUsual: InstallStep, options: InstallOptions): Promise<void> {
    const {project, restored, target} = this;
    if (restored !== null)
      return await linkRestored(project, restored, linkAsUsual, options);

    if (target !== null && !project.configuration.get(`installCacheReadOnly`)) {
      this.target = null;

      await this.attempt(`The install cache isn't used`, async () => {
        // If this install has rewritten the lockfile, other checkouts will ask for the key of the new one.
        const key = project.lockFileChecksum === this.lockFileChecksum ? target.key : await getCacheKey(project, this.variant);

        this.draft = new (await import(`./Draft`)).Draft(project, this.options, {startsAfresh: this.saveOrder !== null});
        this.target = {...target, key};
      });
    }

    if (this.draft !== null)
      return await this.draft.link(linkAsUsual, options);

    // Nothing will be saved, but a tree that was clean keeps its seal. If linking does change a file, its date gives that away later.
    await carrySeal(project, () => linkAsUsual(options));
  }

  private async save(): Promise<void> {
    const {draft, options} = this;
    const {store, key} = this.target!;

    if (hasFailed(options))
      return this.giveUpOnFailure();
    if (draft === null)
      return this.giveUp(`Install cache miss: nothing saved, as the cache is read-only`);
    if (draft.obstacle !== null)
      return this.giveUp(`Install cache miss: nothing saved, as ${draft.obstacle}`);

    const startedAt = performance.now();
    const archive = draft.write(key);
    const size = await withProgress(options.report, `Saving to the install cache`, onProgress => store.put(key, archive, onProgress));

    this.reportTransfer(`Install cache miss: saved`, size, draft.readingTime + performance.now() - startedAt);
    this.report(describeTrust(draft.records));

    if (this.saveOrder !== null)
      this.saveOrder.isFulfilled = true;
  }

  private giveUp(message: string): void {
    this.target = null;
    this.report(message);
  }

  private giveUpOnFailure(): void {
    this.giveUp(`Install cache${this.hasBegunFetching ? ` miss` : ``}: nothing saved, as the install has failed`);
  }

  private report(message: string | null): void {
    if (message !== null)
      this.options.report.reportInfo(MessageName.UNNAMED, message);
  }

  private reportTransfer(outcome: string, size: number, duration: number): void {
    this.report(`${outcome} ${formatSize(this.project.configuration, size)} in ${formatDuration(duration)}`);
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

export function withCache(install: () => Promise<void>, project: Project, options: InstallOptions): () => Promise<void> {
  const request = getInstallRequest(project);

  if (isPlainRequest(request))
    return () => new CachedInstall(project, options, request).run(install);

  if (request.kind === `unknown`)
    options.report.reportInfo(MessageName.UNNAMED, `Install cache not used: there is no telling what this command installs`);

  return install;
}
