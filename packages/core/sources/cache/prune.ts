// What the `prune` commands of the install cache and the task cache share.
import {parseNumberOption} from '../config/parseNumberOption';
import {parseSize} from '../config/settings';

import type {PruneLimits} from './stores/FolderStore';

const DAY = 24 * 60 * 60 * 1000;

/** The values of `--all`, `--max-size` and `--max-days`, as they were typed. */
export interface PruneFlags {
  all: boolean;
  maxSize: string | undefined;
  maxDays: string | undefined;
}

/** @param usualMaxSize Applies where no flag names a size. */
export function parsePruneFlags(flags: PruneFlags, usualMaxSize: number): PruneLimits {
  const maxSize = flags.maxSize === undefined ? usualMaxSize : parseSize(flags.maxSize, `--max-size`);
  const maxDays = parseNumberOption(`--max-days`, flags.maxDays, {min: 0});

  return {
    // Even an empty file is larger than -1.
    maxSize: flags.all ? -1 : maxSize,
    usedSince: maxDays === undefined ? undefined : new Date(Date.now() - maxDays * DAY),
  };
}
