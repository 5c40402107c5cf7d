import type {Configuration} from '@yarnpkg/core';
import chalk from 'chalk';
import type {Readable, Writable} from 'stream';
import type {WriteStream} from 'tty';

export type Paint = chalk.Chalk;

export const NO_PAINT: Paint = new chalk.Instance({level: 0});

export function isTerminal(stream: Readable | Writable | null): boolean {
  return (stream as WriteStream | null)?.isTTY === true;
}

/** Yarn's own default only looks at stdout, and ignores `NO_COLOR`. */
export function hasColors(configuration: Configuration, stream: Writable): boolean {
  if (process.env.NO_COLOR)
    return false;

  const isForced = configuration.sources.has(`enableColors`) || Boolean(process.env.FORCE_COLOR || process.env.GITHUB_ACTIONS);
  return configuration.get(`enableColors`) && (isForced || isTerminal(stream));
}

export function makePaint(configuration: Configuration, stream: Writable): Paint {
  return hasColors(configuration, stream) ? new chalk.Instance({level: 1}) : NO_PAINT;
}

/** Tools turn their colours off when they write to a pipe. These variables say that a terminal is behind it. */
export function getColorVariables(configuration: Configuration, stream: Writable): Record<string, string> {
  if (!isTerminal(stream) || !hasColors(configuration, stream) || process.env.FORCE_COLOR !== undefined)
    return {};

  const depth = (stream as WriteStream).getColorDepth();
  return {FORCE_COLOR: depth >= 24 ? `3` : depth >= 8 ? `2` : `1`, CLICOLOR_FORCE: `1`};
}
