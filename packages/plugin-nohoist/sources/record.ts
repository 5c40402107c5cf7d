import type {Project} from '@yarnpkg/core';

/** A copy that is inside a workspace because of nohoist. `yarn nohoist --json` prints these as they are. */
export interface KeptCopy {
  workspace: string;
  name: string;
  version: string | null;
  /** From the project's root. */
  location: string;
  /**
   * - `match`: the pattern matches it.
   * - `chain`: it leads to `cause`, which the pattern matches.
   * - `peer`: it has `cause` as a peer, and must get the workspace's copy.
   * - `conflict`: the copy that it replaces is hidden by another version.
   * - `link`: it is a workspace's peer, and a link to the copy of the workspace `cause`.
   * - `all`: the install had `--nohoist-all`.
   */
  reason: `match` | `chain` | `peer` | `conflict` | `link` | `all`;
  cause: string | null;
  pattern: string | null;
  /** The file and the field that hold the pattern. */
  origin: string | null;
}

/** What the last install did. */
export interface NohoistRecord {
  /** Tells whether the patterns have been edited since. */
  rules: Array<string>;
  copies: Array<KeptCopy>;
  /** A warning for each pattern that matched nothing. */
  unmatched: Array<string>;
  /** The lines of the warnings that two copies of a package get loaded. The first release's records lack it. */
  splits?: Array<string>;
}

/** Where the record is in Yarn's install state. Yarn drops it at an install that doesn't write it again. */
export const CUSTOM_DATA_KEY = JSON.stringify({name: `SkeinNohoist`, version: 1});

/** Undefined unless the tree was laid out by this plugin. */
export function getRecord(project: Project): NohoistRecord | undefined {
  return (project.linkersCustomData.get(CUSTOM_DATA_KEY) as {record: NohoistRecord} | undefined)?.record;
}
