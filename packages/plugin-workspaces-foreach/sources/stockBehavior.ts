import {semverUtils, YarnVersion} from '@yarnpkg/core';

/** The ways in which stock foreach has changed. Skein does as the Yarn that it runs in, so that importing it breaks no build. */
export interface StockBehavior {
  /** Since 4.1.0, `-v` only gives prefixes, and `-vv` adds timings. Before, `-v` gave both. */
  countsVerbosity: boolean;
  /** Since 4.5.3, a failure is reported and ends the run. Before, it only did so in a topological run. */
  stopsAtFailure: boolean;
  /** Until 4.6.0, `--dry-run` blamed `--include` for what `--exclude` left out. */
  namesExcludeFlag: boolean;
  /** Since 4.13.0, workspaces go by name. Before, they went in the order of selection, which for `-A` is by folder. */
  sortsByName: boolean;
}

function isAtLeast(minimum: string): boolean {
  // A Yarn that is built from its sources has no version, and is taken to be new.
  return YarnVersion === null || semverUtils.satisfiesWithPrereleases(YarnVersion, `>=${minimum}`);
}

export function getStockBehavior(): StockBehavior {
  return {
    countsVerbosity: isAtLeast(`4.1.0`),
    stopsAtFailure: isAtLeast(`4.5.3`),
    namesExcludeFlag: isAtLeast(`4.6.0`),
    sortsByName: isAtLeast(`4.13.0`),
  };
}
