/** Resolves the steps that stand for a script in many workspaces: `packages/*#build`, and a name under selectors. */
import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {isWorkspaceGlob, listAliases, makeWorkspaceMatcher, splitReference} from '@yarn-skein/core/config/workspaceGlob';
import {SkeinError} from '@yarn-skein/core/errors';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import type {Workspace} from '@yarnpkg/core';

import {listStepTexts, readTask} from '../definition';
import type {Catalog} from '../meta/Catalog';
import {isTask} from '../scriptKinds';

import {explainWiderGlob, type GlobOptions, isWanted, listMatches} from './names';

export interface WorkspaceScript {
  workspace: Workspace;
  name: string;
}

/** What the selectors of the command line have chosen. */
export interface Selection {
  /** Keeps the candidates that are selected, and that are in this shard. */
  pick(candidates: Array<Workspace>): Array<Workspace>;
  /** It depends on what has changed, or on a shard, so it's normal for it to hold nothing. */
  mayBeEmpty: boolean;
}

export interface TargetOptions extends GlobOptions {
  catalog: Catalog;
  /** Null where the selectors don't apply, as in `dependsOn`. */
  selection: Selection | null;
}

export function checkKnown(name: string, {catalog, origin}: TargetOptions): void {
  if (!catalog.isKnown(name))
    throw new SkeinError(`${origin}: no workspace has a script or task "${name}".${didYouMean(name, catalog.listAllNames())}`);
}

/** Whether this is a task such as `"ci": ["*#test"]`. Selectors then narrow its globs, instead of choosing where it runs. */
export function spreadsOverWorkspaces(workspace: Workspace, name: string): boolean {
  const listWords = (word: string): Array<string> => {
    return isTask(workspace, word) ? listStepTexts(readTask(workspace, word)).flatMap(text => text.split(/\s+/)) : [];
  };

  return isTask(workspace, name)
    && [...reachableFrom([name], listWords)].some(word => isWorkspaceGlob(splitReference(word).workspacePart ?? ``));
}

function matchWorkspaces({project}: Workspace, workspacePart: string | null, origin: string): Array<Workspace> {
  const workspaces = workspacePart === null ? project.workspaces : project.workspaces.filter(makeWorkspaceMatcher(workspacePart));

  if (workspaces.length === 0) {
    const fix = didYouMean(workspacePart!, project.workspaces.flatMap(listAliases)) || ` "yarn workspaces list" shows them.`;
    throw new SkeinError(`${origin}: "${workspacePart}" matches no workspace's name or path.${fix}`);
  }

  return workspaces;
}

/** @param workspacePart Null for every workspace, the root included. */
export function findTargets(
  from: Workspace,
  workspacePart: string | null,
  pattern: string,
  options: TargetOptions,
): Array<WorkspaceScript> {
  const {catalog, selection, origin} = options;

  const workspaces = matchWorkspaces(from, workspacePart, origin);
  const isNameGlob = pattern.includes(`*`);

  if (!isNameGlob)
    checkKnown(pattern, options);

  const listOwnNames = (workspace: Workspace): Array<string> => {
    if (isNameGlob)
      return listMatches(workspace, pattern);

    return catalog.takesPart(workspace, pattern) ? [pattern] : [];
  };

  const namesOf = new Map(workspaces.map(workspace => [workspace, listOwnNames(workspace)]));

  const candidates = workspaces.filter(workspace => namesOf.get(workspace)!.length > 0);
  const owners = new Set(candidates.filter(workspace => isNameGlob || workspace.manifest.scripts.has(pattern)));

  if (!candidates.some(workspace => owners.has(workspace) || catalog.has(workspace, pattern))) {
    const text = workspacePart === null ? pattern : `${workspacePart}#${pattern}`;
    const names = workspaces.flatMap(({manifest}) => [...manifest.scripts.keys()]);

    const hint = explainWiderGlob(names, pattern) || didYouMean(pattern, names);
    throw new SkeinError(`${origin}: "${text}" matches no script or task.${hint}`);
  }

  // A workspace that only passes a `dependsOn` on has no work. Those are sharded apart, so that the shards are even, and match foreach's.
  const others = candidates.filter(workspace => !owners.has(workspace));
  const picked = selection === null ? candidates : [...selection.pick([...owners]), ...selection.pick(others)];

  return picked.flatMap(workspace => {
    return namesOf.get(workspace)!.filter(name => isWanted(workspace, name, options)).map(name => ({workspace, name}));
  });
}
