import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {makeWorkspaceMatcher, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {SkeinError} from '@yarn-skein/core/errors';
import {isRunningAbove} from '@yarn-skein/core/scripts/callers';
import type {Workspace} from '@yarnpkg/core';

import {readTaskEntries} from '../definition';
import {isPrePostScript} from '../prePostScripts';
import {isTask} from '../scriptKinds';

/** The workspace's scripts and tasks, in the order of its package.json. */
export function listNames(workspace: Workspace): Array<string> {
  // Says so if the field is of the wrong type, which would otherwise show as unknown names.
  readTaskEntries(workspace);

  const names = [...workspace.manifest.scripts.keys()];
  const fields = Object.keys(workspace.manifest.raw);

  return fields.indexOf(`tasks`) < fields.indexOf(`scripts`)
    ? [...names.filter(name => isTask(workspace, name)), ...names.filter(name => !isTask(workspace, name))]
    : names;
}

export interface GlobOptions {
  exclusions: Array<string>;
  ownTask: string | null;
  /** Whether the glob is reached through this task. */
  isEnclosing(workspace: Workspace, name: string): boolean;
  origin: string;
}

/** The scripts and tasks that a glob matches, but for pre and post scripts. */
export function listMatches(workspace: Workspace, pattern: string): Array<string> {
  return listNames(workspace).filter(name => matchesNameGlob(name, pattern) && !isPrePostScript(workspace.manifest.scripts, name));
}

/** An exclusion is a glob of names, and may have a workspace part. */
function isExcludedBy(exclusion: string, workspace: Workspace, name: string): boolean {
  const {workspacePart, name: pattern} = splitReference(exclusion);

  return matchesNameGlob(name, exclusion)
    || (workspacePart !== null && matchesNameGlob(name, pattern) && makeWorkspaceMatcher(workspacePart)(workspace));
}

/** Whether a glob keeps this match. */
export function isWanted(workspace: Workspace, name: string, {exclusions, isEnclosing}: GlobOptions): boolean {
  const isExcluded = exclusions.some(exclusion => isExcludedBy(exclusion, workspace, name));
  return !isExcluded && !isEnclosing(workspace, name) && !isRunningAbove(workspace, name);
}

/** As `matchNames`, for a glob that may match nothing. */
export function filterNames(workspace: Workspace, pattern: string, options: GlobOptions): Array<string> {
  return listMatches(workspace, pattern).filter(name => isWanted(workspace, name, options));
}

/** A sentence with a leading space; empty if `**` would match nothing either. */
export function explainWiderGlob(names: Array<string>, pattern: string): string {
  const wider = pattern.replace(/\*+/g, `**`);
  const wouldMatch = wider !== pattern && names.some(name => matchesNameGlob(name, wider));

  return wouldMatch ? ` "*" stops at ":" and "."; did you mean "${wider}"?` : ``;
}

export function matchNames(workspace: Workspace, pattern: string, options: GlobOptions): Array<string> {
  const {ownTask, origin} = options;
  const matches = listMatches(workspace, pattern).filter(name => name !== ownTask);

  if (matches.length === 0) {
    const candidates = listMatches(workspace, `**`).filter(name => name !== ownTask);
    throw new SkeinError(`${origin}: "${pattern}" matches no script or task.${explainWiderGlob(candidates, pattern)}`);
  }

  const remaining = matches.filter(name => isWanted(workspace, name, options));
  if (remaining.length === 0)
    throw new SkeinError(`${origin}: "${pattern}" matches no script or task that isn't excluded, or running already.`);

  return remaining;
}

/** A misspelt exclusion would run just what it was meant to keep out. */
export function checkExclusion(workspaces: Array<Workspace>, exclusion: string, origin: string): void {
  if (workspaces.some(workspace => listNames(workspace).some(name => isExcludedBy(exclusion, workspace, name))))
    return;

  const suggestion = didYouMean(splitReference(exclusion).name, workspaces.flatMap(listNames));
  throw new SkeinError(`${origin}: "!${exclusion}" matches no script or task.${suggestion}`);
}
