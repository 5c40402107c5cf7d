/** A problem with how the check was called. Yarn prints an error of this shape without a stack trace. */
export class UsageError extends Error {
  readonly name = `UsageError`;
  readonly clipanion = {type: `none`};
}

/** A file of the project that can't be parsed. It makes the project stale, since an install will say more. */
export class UnreadableError extends UsageError {
  constructor(readonly path: string, problem: string) {
    super(`${path} ${problem}`);
  }
}
