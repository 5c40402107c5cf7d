import type {CommandContext} from '@yarnpkg/core';
import {type Command, Option} from 'clipanion';

import type {Selectors} from './selectors';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- TypeScript asks this of a mixin's base
type AbstractClass<T> = abstract new (...args: Array<any>) => T;

interface SelectorFlags {
  /** The values of the flags, as a plain object. */
  readSelectors(): Selectors;
}

/** Gives a command the flags that choose workspaces. */
export function withSelectorFlags<Base extends AbstractClass<Command<CommandContext>>>(base: Base): Base & AbstractClass<SelectorFlags> {
  abstract class SelectingCommand extends base implements SelectorFlags {
    all = Option.Boolean(`-A,--all`, {description: `Select every workspace of the project`});

    recursive = Option.Boolean(`-R,--recursive`, {
      description: `Select the current workspace and its dependencies; with --since, the dependents`,
    });

    worktree = Option.Boolean(`-W,--worktree`, {description: `Select the current workspace and those nested in it`});
    from = Option.Array(`--from`, {description: `Start from the workspaces whose name or path matches, instead of the current one`});

    since = Option.String(`--since`, {
      tolerateBoolean: true,
      description: `Select the workspaces whose files or locked dependencies have changed since a git ref`,
    });

    affected = Option.String(`--affected`, {
      tolerateBoolean: true,
      description: `Select what has changed since the merge base, and all that depends on it`,
    });

    include = Option.Array(`--include`, [], {description: `Only keep the workspaces whose name or path matches`});
    exclude = Option.Array(`--exclude`, [], {description: `Drop the workspaces whose name or path matches`});
    publicOnly = Option.Boolean(`--no-private`, {description: `Drop private workspaces`});
    withDependencies = Option.Boolean(`--with-dependencies`, false, {description: `Add all that the selection depends on`});
    withDependents = Option.Boolean(`--with-dependents`, false, {description: `Add all that depends on the selection`});
    shard = Option.String(`--shard`, {description: `Only keep one of several even parts, such as 2/4`});

    readSelectors(): Selectors {
      const {all, recursive, worktree, from, since, affected, include, exclude, publicOnly, withDependencies, withDependents, shard} = this;
      return {all, recursive, worktree, from, since, affected, include, exclude, publicOnly, withDependencies, withDependents, shard};
    }
  }

  return SelectingCommand;
}
