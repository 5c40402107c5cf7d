/**
 * An archive is a gzipped tar. Its first entry is the index, as JSON. Each of the other entries at its
 * top is a part: a file or a folder, under a name that means something to whoever saved it.
 */
export const INDEX_NAME = `index.json`;

/** What every index holds. A cache adds its own fields, and the version is that cache's. */
export interface ArchiveIndex {
  version: number;
  key: string;
  /** The number of entries that follow. A gzip stream of several members may be cut between two and still look whole. */
  entries: number;
}
