import type {DependencyField} from '@yarn-skein/core/config/workspaces';
import type {Selectors} from '@yarn-skein/core/selection/selectors';

/** What the command line asks of foreach. The flags are described in `commands/foreach.ts`. */
export interface ForeachOptions {
  /** The Yarn command to run in each workspace, such as `["run", "build"]`. */
  argv: Array<string>;

  selectors: Selectors;
  resumeFrom: string | undefined;
  skipMissing: boolean;
  failIfNoMatch: boolean;

  /** The most workspaces to run at once: 1 for a serial run, and `Infinity` for no limit. */
  jobs: number;
  /** The dependencies that a workspace waits for. Empty unless the run is topological. */
  waitsFor: Array<DependencyField>;
  only: boolean;
  reverse: boolean;
  bail: boolean;
  keepGoing: boolean;
  /** As it was typed. It's parsed once the project is loaded, so that a wrong value is reported like Skein's other errors. */
  killTimeout: string | undefined;

  interlaced: boolean;
  /** How often `-v` is given. */
  verbose: number | undefined;
  prefix: boolean | undefined;
  errorsOnly: boolean;
  summary: boolean;
  json: boolean;
  dryRun: boolean;
}

export function isTopological({waitsFor}: ForeachOptions): boolean {
  return waitsFor.length > 0;
}
