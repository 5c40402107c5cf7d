import {SkeinError} from '@yarn-skein/core/errors';
import {MessageName} from '@yarnpkg/core';
import type {StrictValidator} from 'typanion';

/** Has no stack trace in an install's report either. */
export class PeerError extends SkeinError {
  constructor(message: string, readonly reportCode = MessageName.INVALID_MANIFEST) {
    super(message);
  }
}

/** Like core's `validateField`, for files that aren't a workspace's. */
export function validateIn<T>(file: string, path: string, value: unknown, validator: StrictValidator<unknown, T>): T {
  const errors: Array<string> = [];
  if (!validator(value, {errors, p: path}))
    throw new PeerError(`${file}, ${errors[0]}`);

  return value;
}
