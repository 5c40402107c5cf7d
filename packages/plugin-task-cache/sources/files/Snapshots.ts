import {readText, writeAtomically} from '@yarn-skein/core/files/portable';
import {npath, type PortablePath, ppath, type Stats} from '@yarnpkg/fslib';

import {FileSet, type FileState} from './FileSet';
import {isSettled} from './KnownDigests';
import {checkInBackground, decodeStats, type DiskState, isUnchanged} from './snapshotCheck';
import type {WorkTree} from './WorkTree';

const FORMAT_VERSION = 1;

/** With fewer files than this, starting a thread takes longer than it saves. */
const MIN_FILES_FOR_THREAD = 4000;

interface FolderSnapshot extends DiskState {
  folder: string;
  /** Stands for all outside the folder that decides which of its files git sees. */
  context: string;
  fileCount: number;
  /** The digest of each file, with a space between. */
  digests: string;
  /** The digest of them all. */
  digest: string;
  ignored: Array<string>;
}

/** What was found on one walk through a folder. `stats` is in the order of `visible`. */
export interface FolderReading extends Pick<FolderSnapshot, `folder` | `context` | `listings` | `ignored`> {
  visible: FileSet;
  stats: Array<Stats>;
}

/** A hit only needs the digest of all files, so the single ones aren't unpacked until they are asked for. */
class SnapshotFiles extends FileSet {
  private unpacked?: Map<string, FileState>;

  constructor(private readonly snapshot: FolderSnapshot) {
    super();
  }

  get names(): Array<string> {
    return this.snapshot.names.split(`\0`);
  }

  get digest(): string {
    return this.snapshot.digest;
  }

  get files(): Map<string, FileState> {
    if (this.unpacked === undefined) {
      const digests = this.snapshot.digests.split(` `);
      const stats = decodeStats(this.snapshot.stats);

      this.unpacked = new Map(this.names.map((name, index) => [name, {digest: digests[index], changedAt: stats[index * 4]}]));
    }

    return this.unpacked;
  }
}

function readSnapshots(file: PortablePath): Map<string, FolderSnapshot> {
  try {
    const {version, snapshots} = JSON.parse(readText(file) ?? `{}`);
    return new Map(version === FORMAT_VERSION ? snapshots : []);
  } catch {
    return new Map();
  }
}

/**
 * Remembers the files of whole workspaces from run to run. Most workspaces haven't changed, and for those it's enough to
 * compare each folder's listing and each file's `stat`: no ignore rule is applied, and nothing is digested.
 */
export class Snapshots {
  private readonly file: PortablePath;
  private readonly snapshots: Map<string, FolderSnapshot>;
  private hasNews = false;

  constructor(private readonly tree: WorkTree) {
    this.file = ppath.join(tree.stateFolder, `workspaces.json`);
    this.snapshots = readSnapshots(this.file);
  }

  /** Starts to compare these snapshots with the disk on another thread, if there are enough files to be worth it. */
  checkAhead(ids: Array<string>): void {
    const {root, memory} = this.tree;

    const known = ids.filter(id => this.snapshots.has(id));
    const snapshots = known.map(id => this.snapshots.get(id)!);

    if (snapshots.reduce((total, {fileCount}) => total + fileCount, 0) < MIN_FILES_FOR_THREAD)
      return;

    const wasUnchanged = checkInBackground(npath.fromPortablePath(root), snapshots);

    // The thread's answers may be older than the next write to the project, so they are forgotten as all that was read is.
    for (const [index, id] of known.entries())
      memory.remember(`checked ${id}`, [snapshots[index].folder], () => () => wasUnchanged(index));
  }

  /** Null unless the folder is just as it was. */
  find(id: string, context: string): {visible: FileSet, ignored: Array<string>} | null {
    const {root, memory} = this.tree;

    const snapshot = this.snapshots.get(id);
    if (snapshot?.context !== context)
      return null;

    const wasUnchanged = memory.recall<() => boolean>(`checked ${id}`);
    if (!wasUnchanged?.() && !isUnchanged(npath.fromPortablePath(root), snapshot))
      return null;

    return {visible: new SnapshotFiles(snapshot), ignored: snapshot.ignored};
  }

  /** @param readAt When the walk began. */
  add(id: string, {visible, stats, ...rest}: FolderReading, readAt: number): void {
    if (!stats.every(each => isSettled(each, readAt)))
      return;

    const numbers = Float64Array.from(stats.flatMap(({ctimeMs, mtimeMs, size, ino}) => [ctimeMs, mtimeMs, size, ino]));

    this.hasNews = true;

    this.snapshots.set(id, {
      ...rest,
      fileCount: stats.length,
      names: visible.names.join(`\0`),
      stats: Buffer.from(numbers.buffer).toString(`base64`),
      digests: [...visible.files.values()].map(({digest}) => digest).join(` `),
      digest: visible.digest,
    });
  }

  save(): void {
    if (!this.hasNews)
      return;

    const snapshots = [...this.snapshots].filter(([, {folder}]) => this.tree.workspaceFolders.has(folder));

    writeAtomically(this.file, JSON.stringify({version: FORMAT_VERSION, snapshots}));
    this.hasNews = false;
  }
}
