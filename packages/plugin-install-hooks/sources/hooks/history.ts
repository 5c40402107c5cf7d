import {makeIgnoredFolder, readText, writeAtomically} from '@yarn-skein/core/files/portable';
import type {InstallOptions} from '@yarn-skein/core/hooks';
import {hasBegunLinking, hasFailed} from '@yarn-skein/core/seams/install';
import {isReadOnlyError} from '@yarn-skein/install-state/internal/files';
import {isPlainObject} from '@yarn-skein/install-state/internal/json';
import {STAMP_FOLDER} from '@yarn-skein/install-state/internal/stamp';
import {MessageName, type Project} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

const HISTORY_FILE = `hooks.json`;
const HISTORY_VERSION = 1;

/** What the `…ChangedScript` hooks compare with: the project as the last install that succeeded has left it. */
export interface Baseline {
  lockfile: string | null;
  tree: string | null;
  /** An install since has had packages to put back or to rebuild, which the two digests don't show. */
  isRepairPending: boolean;
}

/** What the hooks remember from one install to the next. They can't rely on the stamp, which another plugin writes. */
export interface HookHistory {
  baseline: Baseline | null;
  /** An install may have begun to change the tree, and none has succeeded since. */
  isUnfinished: boolean;
}

const NO_HISTORY: HookHistory = {baseline: null, isUnfinished: false};

/** A file that is missing, damaged or from a newer Skein gives an empty history. */
export function readHistory(project: Project): HookHistory {
  try {
    const data: unknown = JSON.parse(readText(ppath.join(project.cwd, STAMP_FOLDER, HISTORY_FILE)) ?? ``);
    if (!isPlainObject(data) || data.version !== HISTORY_VERSION)
      return NO_HISTORY;

    const baseline = isPlainObject(data.baseline) ? data.baseline as unknown as Baseline : null;
    return {baseline, isUnfinished: data.isUnfinished === true};
  } catch {
    return NO_HISTORY;
  }
}

function writeHistory(project: Project, {report}: InstallOptions, history: HookHistory): void {
  try {
    const folder = makeIgnoredFolder(ppath.join(project.cwd, STAMP_FOLDER));
    writeAtomically(ppath.join(folder, HISTORY_FILE), JSON.stringify({...history, version: HISTORY_VERSION}));
  } catch (error) {
    // Nothing changes in a checkout that can't be written to, so there is nothing to remember.
    if (!isReadOnlyError(error))
      report.reportWarningOnce(MessageName.UNNAMED, `The hooks won't remember this install: ${(error as Error).message}`);
  }
}

/**
 * Marks the history as unfinished while an install runs, so that the mark stays if Yarn is killed.
 *
 * @param install Resolves with the history to keep if it succeeds.
 */
export async function recordHistory(
  project: Project,
  options: InstallOptions,
  before: HookHistory,
  install: () => Promise<HookHistory>,
): Promise<void> {
  writeHistory(project, options, {...before, isUnfinished: true});

  let after: HookHistory | null = null;

  try {
    after = await install();
  } finally {
    if (after !== null && !hasFailed(options))
      writeHistory(project, options, after);
    else if (!hasBegunLinking(project))
      writeHistory(project, options, before);
  }
}

/**
 * An install with the hooks off may still leave the tree half made, so its failure is recorded. Its success clears no earlier
 * mark, since it may have been started by a hook of an install that is still running.
 */
export async function installWithoutHooks(install: () => Promise<void>, project: Project, options: InstallOptions): Promise<void> {
  const history = readHistory(project);

  await recordHistory(project, options, history, async () => {
    await install();
    return history;
  });
}
