import type {InstallOptions} from '@yarn-skein/core/hooks';
import {readDeclaredInputs} from '@yarn-skein/core/install/declaredInputs';
import {resolveFocus} from '@yarn-skein/core/install/focus';
import {collectInputs, getLocation, getRoot, makeRecipe} from '@yarn-skein/core/install/recipe';
import {hasFailed} from '@yarn-skein/core/seams/install';
import {getInstallRequest} from '@yarn-skein/core/seams/installRequest';
import {isReadOnlyError} from '@yarn-skein/install-state/internal/files';
import {listDeclaredChanges, takeSnapshot} from '@yarn-skein/install-state/internal/inputs';
import {
  findStamp, INSTALLING_VARIABLE, type InstallOutcome, readStamp, removeStamps, type Stamp, writeStamp,
} from '@yarn-skein/install-state/internal/stamp';
import {InstallMode, MessageName, type Project} from '@yarnpkg/core';

import {isGuardOn} from './guardCommand';
import {describeOutcome} from './outcome';
import {planRepair, type Repair} from './repair';

function makeId(): string {
  return Math.random().toString(36).slice(2);
}

/** Keeps the stamp in step with one install. An install that fails before it links leaves the tree, and so the stamp, as they were. */
export class Recorder {
  private readonly root: string;

  private last: Stamp | null = null;
  private repair: Repair | null = null;

  /** The stamp of this install, from its link step to its end. */
  private stamp: Stamp | null = null;
  private outcome: InstallOutcome | null = null;

  /** Why there will be no stamp. An install doesn't fail for want of one. */
  private error: Error | null = null;

  constructor(private readonly project: Project, private readonly options: InstallOptions) {
    this.root = getRoot(project);
  }

  getVariables(): Record<string, string> {
    return this.stamp === null ? {} : {[INSTALLING_VARIABLE]: this.stamp.id};
  }

  /** @param install Includes the hooks, so the project is stale until those have ended. */
  async watch(install: () => Promise<void>): Promise<void> {
    const {configuration} = this.project;

    // A mistake in the setting is the user's to fix, so it stops the install rather than the recording.
    readDeclaredInputs(configuration);

    const leave = isGuardOn(configuration) ? await (await import(`./installLock`)).announceInstall(configuration) : null;

    await this.attempt(async () => {
      const found = findStamp(this.root);

      this.last = found?.stamp ?? null;
      this.repair = await planRepair(this.project, found);
    });

    let hasSucceeded = false;

    try {
      await install();
      hasSucceeded = !hasFailed(this.options);
    } finally {
      await this.attempt(async () => hasSucceeded ? this.writeSuccess() : this.writeFailure());

      this.stamp = null;
      leave?.();
    }

    await this.reportError();
  }

  /** The inputs are read now, so that an edit during the builds counts as a change. */
  async begin(): Promise<void> {
    const {project, options, last} = this;

    // Should this fail, so does the install, which would otherwise keep builds that it was meant to replace.
    await this.repair?.();

    await this.attempt(async () => {
      const request = getInstallRequest(project);

      const recipe = makeRecipe(project, await collectInputs(project), resolveFocus(project, request));
      const previous = JSON.stringify(recipe) === JSON.stringify(last?.recipe) ? last!.snapshot : undefined;

      this.stamp = {
        id: this.isNested() ? last!.id : makeId(),
        skipBuild: options.mode === InstallMode.SkipBuild,
        isUnknown: request.kind === `unknown`,
        recipe,
        snapshot: takeSnapshot(getLocation(project), recipe, previous),
        outcome: null,
      };

      this.write(this.stamp);
      this.noteKeptBuilds();
    });
  }

  async noteOutcome(): Promise<void> {
    await this.attempt(async () => {
      this.outcome = await describeOutcome(this.project, this.options);
    });
  }

  /**
   * The project will be fresh after this install, but Yarn doesn't repeat a build because something that `installInputs` names
   * has changed. A restore from the install cache has cleared the build state by now, as its builds are made for the new inputs.
   */
  private noteKeptBuilds(): void {
    const {project, options, last, stamp} = this;
    if (last === null || stamp === null || project.storedBuildState.size === 0 || !project.configuration.sources.has(`installInputs`))
      return;

    const {fields} = readDeclaredInputs(project.configuration);
    const [change] = listDeclaredChanges(last.snapshot, stamp.snapshot, fields);

    if (change !== undefined) {
      const message = `Builds aren't repeated though ${change.message}. Run "yarn rebuild" if one depends on that.`;
      options.report.reportWarning(MessageName.UNNAMED, message);
    }
  }

  /** Whether a script or a hook of another install, which is still running, has started this one. */
  private isNested(): boolean {
    return this.last?.outcome === null && this.last.id === process.env[INSTALLING_VARIABLE];
  }

  private writeSuccess(): void {
    const {stamp, outcome} = this;
    if (stamp === null || outcome === null)
      return;

    const {nestedOutcome, ...latest} = readStamp(this.root) ?? stamp;

    // Another install has begun or failed in the meantime. Its stamp is the one that describes the tree now.
    if (latest.id !== stamp.id)
      return;

    if (this.isNested())
      this.write({...latest, nestedOutcome: nestedOutcome ?? outcome});
    else
      this.write({...latest, outcome: nestedOutcome ?? outcome});
  }

  /** A script that outlives a failed install must not pass the guard as one of its own, so the stamp gets a new id. */
  private writeFailure(): void {
    if (this.stamp !== null)
      this.write({...this.stamp, id: makeId()});
  }

  private write(stamp: Stamp): void {
    // Only a project that has asked for the guard gets a file of Skein's in its node_modules.
    writeStamp(this.root, stamp, {inTree: stamp.recipe.linker !== `pnp` && isGuardOn(this.project.configuration)});
  }

  private async attempt(step: () => Promise<void>): Promise<void> {
    try {
      if (this.error === null)
        await step();
    } catch (error) {
      this.error = error as Error;
      this.stamp = null;

      removeStamps(this.root);
    }
  }

  /** In a read-only checkout with nothing to do, stock Yarn succeeds without a word, and nothing needs recording. */
  private async reportError(): Promise<void> {
    if (this.error === null)
      return;

    if (isReadOnlyError(this.error)) {
      const {isFresh} = await import(`./isFresh`);
      if (isFresh(this.root))
        return;
    }

    this.options.report.reportWarning(MessageName.UNNAMED, `This install couldn't be recorded for needs-install: ${this.error.message}`);
  }
}
