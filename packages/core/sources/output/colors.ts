import type {Configuration} from '@yarnpkg/core';
import chalk from 'chalk';
import type {Readable, Writable} from 'stream';
import type {WriteStream} from 'tty';

import {getColorLevel} from '../system/forcedColors';

export type Paint = chalk.Chalk;

export const NO_PAINT: Paint = new chalk.Instance({level: 0});

export function isTerminal(stream: Readable | Writable | null): boolean {
  return (stream as WriteStream | null)?.isTTY === true;
}

/** Yarn's own default only looks at stdout, and ignores `NO_COLOR`. */
export function hasColors(configuration: Configuration, stream: Writable): boolean {
  if (process.env.NO_COLOR)
    return false;

  // The stream is a step's output, which an outer Yarn shows on a terminal.
  if (getColorLevel(stream) !== undefined && !configuration.sources.has(`enableColors`))
    return true;

  const isForced = configuration.sources.has(`enableColors`) || Boolean(process.env.FORCE_COLOR || process.env.GITHUB_ACTIONS);
  return configuration.get(`enableColors`) && (isForced || isTerminal(stream));
}

export function makePaint(configuration: Configuration, stream: Writable): Paint {
  return hasColors(configuration, stream) ? new chalk.Instance({level: 1}) : NO_PAINT;
}

/** The `FORCE_COLOR` that suits the terminal behind a stream. Undefined if there is none, or if the user has chosen. */
export function findColorLevel(configuration: Configuration, stream: Writable): string | undefined {
  if (!hasColors(configuration, stream) || process.env.FORCE_COLOR !== undefined)
    return undefined;
  if (!isTerminal(stream))
    return getColorLevel(stream);

  const depth = (stream as WriteStream).getColorDepth();
  return depth >= 24 ? `3` : depth >= 8 ? `2` : `1`;
}
