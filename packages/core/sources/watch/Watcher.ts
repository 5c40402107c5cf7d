// The supervisor of background scripts runs this outside Yarn, so it has native paths.
import fs from 'fs';
import path from 'path';

import {hasErrorCode} from '../errors';
import type {GlobWalk} from '../files/GlobWalk';

import {beginExclusions, beginWalks} from './watchGlobs';

/** Saving, or switching branches, changes many files at once. They are reported together, after this many quiet milliseconds. */
const QUIET_PERIOD = 150;

export interface WatcherOptions {
  /** The native path that the globs are relative to. */
  folder: string;
  /** Globs, or folders that stand for all that is in them. One that starts with `!` excludes. */
  globs: Array<string>;
  /** Called once changes have settled, with the files that were added, changed or removed, relative to `folder`. */
  onChange(files: Array<string>): void;
  /** Called for the first folder that can't be watched, as when the system's limit is reached. The others still are. */
  onError(error: Error): void;
}

interface WatchedFolder {
  path: string;
  identity: string;
  parent: WatchedFolder | null;
  walk: GlobWalk;
  handle: fs.FSWatcher | null;
  folders: Map<string, WatchedFolder>;
  files: Map<string, KnownFile>;
}

interface KnownFile {
  /** Tells an edit from an event that changed nothing, such as a new access time. */
  version: string;
  /** Only a link is watched itself, since the watch on its folder doesn't report changes to the link's target. */
  handle: fs.FSWatcher | null;
}

function tryStat(file: string): fs.BigIntStats | undefined {
  try {
    return fs.statSync(file, {bigint: true, throwIfNoEntry: false});
  } catch {
    return undefined;
  }
}

/** A folder that is deleted and made again may get the same inode, and needs a new watch all the same. */
function identify({dev, ino, birthtimeNs}: fs.BigIntStats): string {
  return `${dev}:${ino}:${birthtimeNs}`;
}

function describeVersion({ino, size, mode, mtimeNs}: fs.BigIntStats): string {
  return `${ino}:${size}:${mode}:${mtimeNs}`;
}

/**
 * Watches the files that match globs, including those in folders that don't exist yet. It watches folders
 * and not files, as each watched file costs a descriptor on macOS, and only the folders that may hold a match.
 */
export class Watcher {
  private readonly roots: Array<WatchedFolder> = [];
  private readonly exclusions: GlobWalk;
  private readonly changes = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private isReporting = false;
  private hasFailed = false;

  /** Every change from the moment that the constructor returns is reported. */
  constructor(private readonly options: WatcherOptions) {
    const {folder, globs} = options;

    this.exclusions = beginExclusions(folder, globs);

    for (const [start, walk] of beginWalks(folder, globs))
      this.roots.push(this.addFolder({path: start, identity: ``, parent: null, walk}));

    this.isReporting = true;
  }

  close(): void {
    this.isReporting = false;
    clearTimeout(this.timer);

    for (const root of this.roots)
      this.dropFolder(root);
  }

  private addFolder(place: Pick<WatchedFolder, `path` | `identity` | `parent` | `walk`>): WatchedFolder {
    const folder: WatchedFolder = {...place, handle: null, folders: new Map(), files: new Map()};

    // The watch comes before the listing, so that nothing can slip in between.
    folder.handle = this.watch(folder.path, name => name === null ? this.visitAll(folder) : this.visit(folder, name));
    this.visitAll(folder);

    return folder;
  }

  private dropFolder(folder: WatchedFolder): void {
    folder.handle?.close();

    for (const name of folder.files.keys())
      this.dropFile(folder, name);
    for (const child of folder.folders.values())
      this.dropFolder(child);
  }

  private dropFile(folder: WatchedFolder, name: string): void {
    folder.files.get(name)?.handle?.close();

    if (folder.files.delete(name))
      this.report(path.join(folder.path, name));
  }

  private visitAll(folder: WatchedFolder): void {
    const entries = this.attempt(() => fs.readdirSync(folder.path, {withFileTypes: true})) ?? [];

    // Most files don't match, and this spares each of them a `stat`.
    const candidates = entries.filter(entry => !entry.isFile() || folder.walk.enter(entry.name).isMatch).map(({name}) => name);

    for (const name of new Set([...candidates, ...folder.folders.keys(), ...folder.files.keys()]))
      this.visit(folder, name);
  }

  /** Brings what is known about one entry of a folder up to date. */
  private visit(folder: WatchedFolder, name: string): void {
    const file = path.join(folder.path, name);
    const walk = folder.walk.enter(name);

    // Windows names a watched folder by its whole path when it's deleted, and does so until the watch is closed.
    if (path.isAbsolute(name) && folder.parent !== null)
      return this.visit(folder.parent, path.basename(folder.path));

    if (!walk.isMatch && !walk.mayHoldMatch)
      return;

    if (this.exclusions.matches(this.toRelative(file)))
      return;

    const stats = tryStat(file);

    this.visitFolder(folder, name, walk, stats?.isDirectory() ? identify(stats) : null);
    this.visitFile(folder, name, stats?.isFile() && walk.isMatch ? describeVersion(stats) : null);
  }

  private visitFolder(parent: WatchedFolder, name: string, walk: GlobWalk, identity: string | null): void {
    const known = parent.folders.get(name);
    if (known?.identity === identity)
      return;

    if (known) {
      this.dropFolder(known);
      parent.folders.delete(name);
    }

    // A link to a folder above would otherwise be followed forever.
    for (let ancestor: WatchedFolder | null = parent; ancestor !== null; ancestor = ancestor.parent)
      if (ancestor.identity === identity)
        return;

    if (identity !== null && walk.mayHoldMatch)
      parent.folders.set(name, this.addFolder({path: path.join(parent.path, name), identity, parent, walk}));
  }

  private visitFile(folder: WatchedFolder, name: string, version: string | null): void {
    if (folder.files.get(name)?.version === version)
      return;

    this.dropFile(folder, name);
    if (version === null)
      return;

    const file = path.join(folder.path, name);
    const isLink = this.attempt(() => fs.lstatSync(file).isSymbolicLink());

    folder.files.set(name, {version, handle: isLink ? this.watch(file, () => this.visit(folder, name)) : null});
    this.report(file);
  }

  private watch(target: string, onEvent: (name: string | null) => void): fs.FSWatcher | null {
    return this.attempt(() => fs.watch(target, (_, name) => onEvent(name)).on(`error`, () => onEvent(null)));
  }

  private attempt<T>(action: () => T): T | null {
    try {
      return action();
    } catch (error) {
      // A path that has just been removed is no failure, as the watch on its parent folder reports that.
      if (!hasErrorCode(error, `ENOENT`, `ENOTDIR`) && !this.hasFailed) {
        this.hasFailed = true;
        this.options.onError(error as Error);
      }

      return null;
    }
  }

  private toRelative(file: string): string {
    return path.relative(this.options.folder, file).replaceAll(path.sep, `/`);
  }

  private report(file: string): void {
    if (!this.isReporting)
      return;

    this.changes.add(this.toRelative(file));

    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      const files = [...this.changes];

      this.changes.clear();
      this.options.onChange(files);
    }, QUIET_PERIOD);
  }
}
