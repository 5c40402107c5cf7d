import type {MessageName} from '@yarnpkg/core';

/** The value is written out, since the supervisor of background scripts uses this file and doesn't load Yarn. */
const UNNAMED: MessageName.UNNAMED = 0;

/** A problem that the user can fix. It is printed without a stack trace or a usage line. */
export class SkeinError extends Error {
  // These two tell Clipanion how to print the error, should it get that far.
  readonly name = `UsageError`;
  readonly clipanion = {type: `none`};

  /** @param reportCode Tells an install's report the same. */
  constructor(message: string, readonly reportCode: MessageName = UNNAMED) {
    super(message);
  }
}

/** Every bundle has its own classes, so errors are told apart by Clipanion's marker and not by `instanceof`. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error))
    return String(error);

  return `clipanion` in error || `reportCode` in error || `syscall` in error
    ? error.message
    : error.stack ?? error.message;
}

export function hasErrorCode(error: unknown, ...codes: Array<string>): boolean {
  return codes.includes((error as NodeJS.ErrnoException | null)?.code ?? ``);
}
