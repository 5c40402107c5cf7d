import type {CommandContext} from '@yarnpkg/core';

/** The fields of Yarn's `run` and `exec` commands, once they are parsed. */
export interface ParsedYarnCommand {
  path: Array<string>;
  args?: Array<string>;
  scriptName?: string;
  commandName?: string;
  topLevel?: boolean;
  binariesOnly?: boolean;
  inspect?: string | boolean;
  inspectBrk?: string | boolean;
  require?: string;
}

/** What foreach needs of the Yarn that it runs in. */
export interface HostYarn {
  context: CommandContext;
  /** Throws if the words aren't a Yarn command. */
  parse(argv: Array<string>): ParsedYarnCommand;
  /** Runs a Yarn command in this process, and resolves with its exit code. */
  run(argv: Array<string>, context: Partial<CommandContext>): Promise<number>;
}
