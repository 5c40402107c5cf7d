import type {CommandContext, Configuration} from '@yarnpkg/core';

import {describeError} from '../errors';
import {makePaint} from '../output/colors';

/** Clipanion prints errors to stdout, which belongs to the scripts. This prints them to stderr. */
export async function reportErrors(
  configuration: Configuration,
  {stderr}: Pick<CommandContext, `stderr`>,
  body: () => Promise<number>,
): Promise<number> {
  try {
    return await body();
  } catch (error) {
    stderr.write(`${makePaint(configuration, stderr).red(`Error:`)} ${describeError(error).trimEnd()}\n`);
    return 1;
  }
}
