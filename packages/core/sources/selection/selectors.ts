import type {CommandContext, Project, Workspace} from '@yarnpkg/core';
import {type Command, Option} from 'clipanion';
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
  const {all, recursive, worktree, publicOnly, withDependencies, withDependents, since, affected, from, include, exclude, shard} = selectors;

  return [all, recursive, worktree, publicOnly, withDependencies, withDependents].some(Boolean)
    || [since, affected].some(ref => ref !== undefined && ref !== false)
    || [from, include, exclude].some(patterns => patterns?.length)
    || shard !== undefined;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- TypeScript asks this of a mixin's base
type AbstractClass<T> = abstract new (...args: Array<any>) => T;

export function withSelectorFlags<Base extends AbstractClass<Command<CommandContext>>>(base: Base): Base & AbstractClass<Selectors> {
  abstract class SelectingCommand extends base implements Selectors {
    all = Option.Boolean(`-A,--all`, {description: `Select every workspace of the project`});
    recursive = Option.Boolean(`-R,--recursive`, {description: `Select the current workspace and its dependencies; with --since, the dependents`});
    worktree = Option.Boolean(`-W,--worktree`, {description: `Select the current workspace and those nested in it`});
    from = Option.Array(`--from`, {description: `Start from the workspaces whose name or path matches, instead of the current one`});
    since = Option.String(`--since`, {tolerateBoolean: true, description: `Select the workspaces whose files or locked dependencies have changed since a git ref`});
    affected = Option.String(`--affected`, {tolerateBoolean: true, description: `Select what has changed since the merge base, and all that depends on it`});
    include = Option.Array(`--include`, [], {description: `Only keep the workspaces whose name or path matches`});
    exclude = Option.Array(`--exclude`, [], {description: `Drop the workspaces whose name or path matches`});
    publicOnly = Option.Boolean(`--no-private`, {description: `Drop private workspaces`});
    withDependencies = Option.Boolean(`--with-dependencies`, false, {description: `Add all that the selection depends on`});
    withDependents = Option.Boolean(`--with-dependents`, false, {description: `Add all that depends on the selection`});
    shard = Option.String(`--shard`, {description: `Only keep one of several even parts, such as 2/4`});
  }

  return SelectingCommand;
}
