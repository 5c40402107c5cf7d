import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {SkeinError} from '@yarn-skein/core/errors';
import {isRunningAbove} from '@yarn-skein/core/scripts/callers';
import type {Workspace} from '@yarnpkg/core';

import {readTaskEntries} from '../definition';
import {isPrePostScript} from '../prePostScripts';
import {isTask} from '../scriptHooks';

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

export function matchNames(workspace: Workspace, pattern: string, {exclusions, ownTask, isEnclosing, origin}: GlobOptions): Array<string> {
  const names = listNames(workspace);
  const candidates = names.filter(name => name !== ownTask && !isPrePostScript(workspace.manifest.scripts, name));
  const matches = candidates.filter(name => matchesNameGlob(name, pattern));

  if (matches.length === 0) {
    const wider = pattern.replace(/\*+/g, `**`);
    const hint = candidates.some(name => matchesNameGlob(name, wider)) ? ` "*" stops at ":" and "."; did you mean "${wider}"?` : ``;
    throw new SkeinError(`${origin}: "${pattern}" matches no script or task.${hint}`);
  }

  const isExcluded = (name: string): boolean => exclusions.some(exclusion => matchesNameGlob(name, exclusion));

  const remaining = matches.filter(name => !isExcluded(name) && !isEnclosing(workspace, name) && !isRunningAbove(workspace, name));
  if (remaining.length === 0)
    throw new SkeinError(`${origin}: "${pattern}" matches no script or task that isn't excluded, or running already.`);

  return remaining;
}

/** A misspelt exclusion would run just what it was meant to keep out. */
export function checkExclusion(workspaces: Array<Workspace>, exclusion: string, origin: string): void {
  const names = workspaces.flatMap(listNames);

  if (!names.some(name => matchesNameGlob(name, exclusion)))
    throw new SkeinError(`${origin}: "!${exclusion}" matches no script or task.${didYouMean(exclusion, names)}`);
}
