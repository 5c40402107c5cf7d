/**
 * An archive is a gzipped tar. Its first entry is the index, as JSON. Each of the other entries at its
 * top is one part of the install, such as a node_modules folder, under a name that the project gives it.
 */
export const INDEX_NAME = `index.json`;

export const ARCHIVE_VERSION = 1;

/** The folders in which each package was built, from the root, by Yarn's hash of its locator. */
export type Builds = Record<string, Array<string>>;

export interface Description {
  key: string;
  /** Where the tree was installed. Some linkers' state holds absolute paths. */
  root: string;
  builds: Builds;
}

export interface Index extends Description {
  version: number;
  /** The number of entries that follow. A gzip stream of several members may be cut between two and still look whole. */
  entries: number;
}
