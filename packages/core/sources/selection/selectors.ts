import type {Project, Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

/** The flags that choose workspaces, for foreach and for `yarn tasks`. */
export interface Selectors {
  all: boolean | undefined;
  recursive: boolean | undefined;
  worktree: boolean | undefined;
  from: Array<string> | undefined;
  since: string | boolean | undefined;
  affected: string | boolean | undefined;
  include: Array<string>;
  exclude: Array<string>;
  publicOnly: boolean | undefined;
  withDependencies: boolean;
  withDependents: boolean;
  shard: string | undefined;
}

/** Prints a line of foreach's `--dry-run`. The lines that stock Yarn has too are kept word for word, as scripts parse them. */
export type Explain = ((line: string) => void) | null;

export interface SelectionContext {
  project: Project;
  cwdWorkspace: Workspace | null;
  selectors: Selectors;
  stderr: Writable;
  explain: Explain;
}

export function hasSelectors(selectors: Selectors): boolean {
  const {all, recursive, worktree, publicOnly, withDependencies, withDependents} = selectors;
  const {since, affected, from, include, exclude, shard} = selectors;

  return [all, recursive, worktree, publicOnly, withDependencies, withDependents].some(Boolean)
    || [since, affected].some(ref => ref !== undefined && ref !== false)
    || [from, include, exclude].some(patterns => patterns?.length)
    || shard !== undefined;
}
