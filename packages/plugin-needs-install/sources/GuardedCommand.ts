import type {CommandContext, Configuration} from '@yarnpkg/core';

/** What the guard needs of a command that is about to run scripts. */
export interface GuardedCommand {
  configuration: Configuration;
  context: CommandContext;
  /** Runs another of Yarn's commands in this process, and resolves with its exit code. */
  runYarn(args: Array<string>, context: Partial<CommandContext>): Promise<number>;
}
