import {hasErrorCode} from '@yarn-skein/core/errors';
import type {Globs} from '@yarn-skein/core/files/Globs';
import type {GlobWalk} from '@yarn-skein/core/files/GlobWalk';
import {HOME, isOutside, joinName} from '@yarn-skein/core/files/names';
import {ifPresent, makeIgnoredFolder, toProjectPath} from '@yarn-skein/core/files/portable';
import type {Project} from '@yarnpkg/core';
import {type DirentNoPath, npath, type PortablePath, ppath, type Stats, xfs} from '@yarnpkg/fslib';
import os from 'os';

import {digestText} from './digests';
import {addMode, FileSet, type FileState} from './FileSet';
import {KnownDigests} from './KnownDigests';
import {Memory} from './Memory';
import {Repository} from './Repository';

/** What an install makes in a workspace's folder. The key has Yarn's resolved graph in its place. */
const INSTALLED = /^(node_modules|\.yarn|\.pnp\..*|yarn\.lock)$/;

/** Vite, Vitest and tsup compile their config to such a file beside it, and remove that once they have loaded it. */
const BUNDLED_CONFIG = /\.(timestamp-\d+-\w+|config\.bundled_\w+)\.[cm]js$/;

const NO_THROW = {throwIfNoEntry: false} as const;
const WITH_TYPES = {withFileTypes: true} as const;

/** A step can't read a file that Skein isn't allowed to read, so such a file counts as absent. */
function ifReadable<T>(read: () => T): T | null {
  try {
    return ifPresent(read);
  } catch (error) {
    if (hasErrorCode(error, `EACCES`, `EPERM`, `ENAMETOOLONG`))
      return null;

    throw error;
  }
}

export function isBuildInfo(name: string): boolean {
  return name.endsWith(`.tsbuildinfo`);
}

/** Such a file comes and goes as tools run, and never changes what they make. So it's no input, even where git would see it. */
export function isToolScratch(name: string): boolean {
  return isBuildInfo(name) || BUNDLED_CONFIG.test(name);
}

/**
 * Reads a project's files by their names. The calls are synchronous because there are tens of thousands, and a trip to
 * the thread pool costs more than each.
 */
export class WorkTree {
  /** Holds what only matters to this checkout. Removing it loses nothing but time, and the reasons for the next misses. */
  readonly stateFolder: PortablePath;
  readonly workspaceFolders: Set<string>;
  readonly memory = new Memory();
  readonly cacheFolder: string;

  private readonly digests: KnownDigests;

  private constructor(project: Project, readonly root: PortablePath, readonly repository: Repository) {
    this.stateFolder = ppath.join(root, `.yarn/task-state`);
    this.workspaceFolders = new Set(project.workspaces.map(({relativeCwd}) => relativeCwd));
    this.cacheFolder = toProjectPath(project.cwd, project.configuration.get(`taskCacheFolder`));
    this.digests = new KnownDigests(ppath.join(this.stateFolder, `digests.json`));
  }

  static async open(project: Project): Promise<WorkTree> {
    const root = xfs.realpathSync(project.cwd);
    return new WorkTree(project, root, await Repository.read(root));
  }

  toPath(name: string): PortablePath {
    // It's called for every file, and `ppath.join` would normalize each path again.
    if (!isOutside(name))
      return `${this.root}/${name}` as PortablePath;

    if (name.startsWith(HOME))
      return ppath.join(npath.toPortablePath(os.homedir()), name.slice(HOME.length) as PortablePath);

    return ppath.resolve(this.root, name as PortablePath);
  }

  lstat(name: string): Stats | null {
    return ifReadable(() => xfs.lstatSync(this.toPath(name), NO_THROW)) ?? null;
  }

  stat(name: string): Stats | null {
    return ifReadable(() => xfs.statSync(this.toPath(name), NO_THROW)) ?? null;
  }

  readFolder(name: string, attempt = ifReadable): Array<DirentNoPath> {
    return attempt(() => xfs.readdirSync(this.toPath(name), WITH_TYPES)) ?? [];
  }

  /** Whether a folder's child is git's, Yarn's or the cache's own. No wildcard matches or enters such a one. */
  isReserved(folder: string, child: string): boolean {
    const isInstalled = INSTALLED.test(child) && this.workspaceFolders.has(folder);
    const isCacheFolder = this.cacheFolder.endsWith(child) && joinName(folder, child) === this.cacheFolder;

    return isInstalled || isCacheFolder || child === `.git`;
  }

  /** The outermost reserved name that is or holds this one. */
  findReserved(name: string): string | undefined {
    let folder = `.`;

    for (const child of name.split(`/`)) {
      if (this.isReserved(folder, child))
        return joinName(folder, child);

      folder = joinName(folder, child);
    }

    return undefined;
  }

  digestContent(name: string, stats: Stats, digests = this.digests): string {
    return digests.find(name, stats) ?? digests.read(name, this.toPath(name), stats);
  }

  /** Null for a folder, and for what isn't there. A link counts with the content of the file that it leads to. */
  readState(name: string, stats = this.lstat(name), digests = this.digests): FileState | null {
    if (stats?.isFile()) {
      const digest = ifReadable(() => this.digestContent(name, stats, digests));
      return digest === null ? null : {digest: addMode(digest, stats.mode), changedAt: stats.ctimeMs};
    }

    if (!stats?.isSymbolicLink())
      return null;

    const target = this.stat(name);
    const content = target?.isFile() ? this.readState(name, target) : null;
    const digest = digestText(`${xfs.readlinkSync(this.toPath(name))}\0${content?.digest}`);

    return {digest, changedAt: Math.max(stats.ctimeMs, content?.changedAt ?? 0)};
  }

  /** Those of the names that are files or links. */
  readFiles(names: Iterable<string>): FileSet {
    const files = new Map<string, FileState>();

    for (const name of names) {
      const state = this.readState(name);
      if (state !== null)
        files.set(name, state);
    }

    return new FileSet(files);
  }

  /** The files, folders and links that match, each folder before its content. Outputs are never looked for behind a link. */
  list(globs: Globs, {areInputs = false} = {}): Map<string, Stats> {
    const found = new Map<string, Stats>();

    const visitFolder = (folder: string, walk: GlobWalk): void => {
      const isExcludedWhole = globs.excluded.some(({base, rest}) => base === folder && rest === ``);
      if (isExcludedWhole || !walk.mayHoldMatch)
        return;

      for (const child of this.readFolder(folder, areInputs ? ifReadable : ifPresent)) {
        if (this.isReserved(folder, child.name))
          continue;

        const name = joinName(folder, child.name);
        const stats = globs.matches(name) ? this.lstat(name) : null;

        if (stats !== null)
          found.set(name, stats);
        if (child.isDirectory())
          visitFolder(name, walk.enter(child.name));
      }
    };

    for (const {base, walk} of globs.included) {
      const stats = this.lstat(base);
      const target = areInputs && stats?.isSymbolicLink() ? this.stat(base) : stats;

      if (stats !== null && globs.matches(base))
        found.set(base, stats);
      if (target?.isDirectory())
        visitFolder(base, walk);
    }

    return found;
  }

  readMatches(globs: Globs, isLeftOut: (name: string) => boolean = () => false): FileSet {
    const files = new Map<string, FileState>();

    for (const [name, stats] of this.list(globs, {areInputs: true})) {
      const state = isLeftOut(name) ? null : this.readState(name, stats);
      if (state !== null)
        files.set(name, state);
    }

    return new FileSet(files);
  }

  makeStateFolder(): PortablePath {
    return makeIgnoredFolder(this.stateFolder);
  }

  saveDigests(): void {
    this.digests.save();
  }
}
