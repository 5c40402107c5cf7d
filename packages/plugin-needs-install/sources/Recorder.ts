import type {InstallOptions} from '@yarn-skein/core/hooks';
import {readDeclaredInputs} from '@yarn-skein/core/install/declaredInputs';
import {getCurrentFocus} from '@yarn-skein/core/install/focus';
import {collectInputs, getLocation, getRoot, makeRecipe} from '@yarn-skein/core/install/recipe';
import {getInstallRequest} from '@yarn-skein/core/install/request';
import {hasFailed} from '@yarn-skein/core/seams/install';
import {takeSnapshot} from '@yarn-skein/install-state/sources/inputs/snapshot';
import {INSTALLING_VARIABLE, readStamp, removeStamp, type Stamp, writeStamp} from '@yarn-skein/install-state/sources/stamp';
import {InstallMode, MessageName, type Project} from '@yarnpkg/core';

import {disownForeignTree} from './disownForeignTree';
import {isGuardOn} from './guardCommand';
import {describeOutcome} from './outcome';

function makeId(): string {
  return Math.random().toString(36).slice(2);
}

/** Keeps the stamp in step with one install. An install that fails before it links leaves the tree, and so the stamp, as they were. */
export class Recorder {
  private stamp: Stamp | null = null;

  constructor(private readonly project: Project, private readonly options: InstallOptions) {}

  getVariables(): Record<string, string> {
    return this.stamp?.outcome === null ? {[INSTALLING_VARIABLE]: this.stamp.id} : {};
  }

  async watch(install: () => Promise<void>): Promise<void> {
    const {configuration} = this.project;

    // A mistake in the setting is the user's to fix, so it stops the install rather than the recording.
    readDeclaredInputs(configuration);

    const leave = isGuardOn(configuration) ? await (await import(`./installLock`)).announceInstall(configuration) : null;

    let hasSucceeded = false;

    try {
      await install();
      hasSucceeded = !hasFailed(this.options);
    } finally {
      // A new id ends the leave of any script that outlives the install.
      if (!hasSucceeded)
        await this.update(async stamp => stamp && {...stamp, id: makeId(), outcome: null});

      leave?.();
    }
  }

  /** The inputs are read now, so that an edit during the builds counts as a change. */
  async begin(): Promise<void> {
    const {project, options} = this;

    await this.update(async () => {
      const last = readStamp(getRoot(project));
      disownForeignTree(getRoot(project), last?.outcome ?? null);

      const recipe = makeRecipe(project, await collectInputs(project), getCurrentFocus(project));
      const snapshot = takeSnapshot(getLocation(project), recipe, JSON.stringify(recipe) === JSON.stringify(last?.recipe) ? last!.snapshot : undefined);

      return {id: makeId(), skipBuild: options.mode === InstallMode.SkipBuild, recipe, snapshot, outcome: null};
    });
  }

  async succeed(): Promise<void> {
    // Such an install may have left anything out, so the tree has to speak for itself.
    if (getInstallRequest(this.project).kind === `unknown`)
      return await removeStamp(getRoot(this.project));

    await this.update(async stamp => stamp && {...stamp, outcome: await describeOutcome(this.project, this.options)});
  }

  /** An install doesn't fail for want of a stamp. */
  private async update(change: (stamp: Stamp | null) => Promise<Stamp | null>): Promise<void> {
    try {
      this.stamp = await change(this.stamp);
      if (this.stamp !== null)
        writeStamp(getRoot(this.project), this.stamp);
    } catch (error) {
      this.stamp = null;
      this.options.report.reportWarning(MessageName.UNNAMED, `This install couldn't be recorded for needs-install: ${(error as Error).message}`);

      await removeStamp(getRoot(this.project));
    }
  }
}
