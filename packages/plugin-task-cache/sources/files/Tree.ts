import {hasErrorCode} from '@yarn-skein/core/errors';
import {ifPresent, makeIgnoredFolder, readText, toProjectPath} from '@yarn-skein/install-state/sources/files';
import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import fs from 'fs';
import os from 'os';
import path from 'path';

import {countEndedScripts} from '../scriptCount';

import {Digests, digestText} from './Digests';
import {FileSet, type FileState} from './FileSet';
import type {Globs, Pattern} from './Globs';
import {IgnoreRules} from './IgnoreRules';
import {areNested, getParent, HOME, isOutside, joinName, listParents} from './names';
import {Repository} from './Repository';

/** What an install makes in a workspace's folder. The resolved graph stands for it. */
const INSTALLED = /^(node_modules|\.yarn|\.pnp\..*|yarn\.lock)$/;

const NO_THROW = {throwIfNoEntry: false} as const;

export interface Sources {
  /** The files that git would see, and every `.env*`. */
  visible: FileSet;
  /** The files and folders that git would pass over. The folders weren't entered. */
  ignored: Array<string>;
  links: Array<string>;
}

/** What Skein may not look at, a step may not either. So it counts as absent. */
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

/**
 * Reads a project's files. The calls are synchronous because there are tens of thousands, and a trip to the thread
 * pool costs more than each.
 */
export class Tree {
  /** Holds what only matters to this checkout. Removing it loses nothing but time, and the reasons for the next misses. */
  readonly stateFolder: string;
  readonly workspaceFolders: Set<string>;

  private readonly digests: Digests;
  private readonly cacheFolder: string;
  private readonly memory = new Map<string, {folders: Array<string>, value: unknown}>();
  private rememberedAt = countEndedScripts();

  private constructor(project: Project, readonly root: string, readonly repository: Repository) {
    this.stateFolder = path.join(root, `.yarn`, `task-state`);
    this.workspaceFolders = new Set(project.workspaces.map(({relativeCwd}) => relativeCwd));
    this.digests = new Digests(path.join(this.stateFolder, `digests.json`));

    const cacheFolder = npath.fromPortablePath(project.configuration.get(`taskCacheFolder`));
    this.cacheFolder = toProjectPath(npath.fromPortablePath(project.cwd), cacheFolder);
  }

  static async open(project: Project): Promise<Tree> {
    const root = fs.realpathSync(npath.fromPortablePath(project.cwd));
    return new Tree(project, root, await Repository.read(root));
  }

  toPath(name: string): string {
    if (!isOutside(name))
      return `${this.root}/${name}`;

    return name.startsWith(HOME) ? path.join(os.homedir(), name.slice(HOME.length)) : path.resolve(this.root, name);
  }

  lstat(name: string): fs.Stats | null {
    return ifReadable(() => fs.lstatSync(this.toPath(name), NO_THROW)) ?? null;
  }

  stat(name: string): fs.Stats | null {
    return ifReadable(() => fs.statSync(this.toPath(name), NO_THROW)) ?? null;
  }

  readFolder(name: string, attempt = ifReadable): Array<fs.Dirent> {
    return attempt(() => fs.readdirSync(this.toPath(name), {withFileTypes: true})) ?? [];
  }

  /** Whether the name is git's, Yarn's or the cache's own. No wildcard matches or enters such a one. */
  isReserved(folder: string, child: string): boolean {
    const isInstalled = INSTALLED.test(child) && this.workspaceFolders.has(folder);
    return isInstalled || child === `.git` || (this.cacheFolder.endsWith(child) && joinName(folder, child) === this.cacheFolder);
  }

  /** The outermost reserved name that is or holds this one. */
  findReserved(name: string): string | undefined {
    return [name, ...listParents(name)].reverse().find(part => this.isReserved(getParent(part), path.posix.basename(part)));
  }

  /** If git can't say which files it tracks, any that it doesn't ignore may be one. */
  mayBeTracked(name: string): boolean {
    return this.repository.isUnreadable ? !this.getRules(getParent(name)).ignores(name) : this.repository.isTracked(name);
  }

  digestContent(name: string, stats: fs.Stats): string {
    return this.digests.get(name, this.toPath(name), stats);
  }

  /** Null for a folder, and for what isn't there. A link counts with the content of the file that it leads to. */
  readState(name: string, stats = this.lstat(name)): FileState | null {
    if (stats?.isFile()) {
      const digest = ifReadable(() => this.digestContent(name, stats));
      return digest === null ? null : {digest: stats.mode & 0o100 ? `${digest}x` : digest, changedAt: stats.ctimeMs};
    }

    if (!stats?.isSymbolicLink())
      return null;

    const target = this.stat(name);
    const content = target?.isFile() ? this.readState(name, target) : null;
    const digest = digestText(`${fs.readlinkSync(this.toPath(name))}\0${content?.digest}`);

    return {digest, changedAt: Math.max(stats.ctimeMs, content?.changedAt ?? 0)};
  }

  /** The files, folders and links that match, each folder before its content. Outputs are never looked for behind a link. */
  list(globs: Globs, {areInputs = false} = {}): Map<string, fs.Stats> {
    const found = new Map<string, fs.Stats>();

    const visit = (name: string, isFolder: boolean, depth: Pattern[`depth`]): void => {
      const stats = globs.matches(name) ? this.lstat(name) : null;
      if (stats !== null)
        found.set(name, stats);

      if (!isFolder || depth === 0 || globs.excluded.some(({base, rest}) => base === name && rest === ``))
        return;

      for (const child of this.readFolder(name, areInputs ? ifReadable : ifPresent))
        if (!this.isReserved(name, child.name))
          visit(joinName(name, child.name), child.isDirectory(), depth - 1);
    };

    for (const {base, depth} of globs.included)
      visit(base, (areInputs ? this.stat(base) : this.lstat(base))?.isDirectory() ?? false, depth);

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

  /** A workspace's files, with those of the workspaces inside it unless `isShallow`. */
  readSources(folder: string, {isShallow = false} = {}): Sources {
    return this.remember(`sources ${isShallow} ${folder}`, [folder], () => {
      const sources: Sources = {visible: new FileSet(), ignored: [], links: []};
      this.addSources(sources, folder, this.getRules(folder), isShallow);

      return sources;
    });
  }

  /** Keeps what was read from some folders until a script ends, or until `forget` names one of them. */
  remember<T>(id: string, folders: Array<string>, read: () => T): T {
    if (this.rememberedAt !== countEndedScripts()) {
      this.rememberedAt = countEndedScripts();
      this.memory.clear();
    }

    if (!this.memory.has(id))
      this.memory.set(id, {folders, value: read()});

    return this.memory.get(id)!.value as T;
  }

  forget(changedFolders: Array<string>): void {
    for (const [id, {folders}] of this.memory)
      if (folders.some(folder => changedFolders.some(changed => areNested(folder, changed))))
        this.memory.delete(id);
  }

  makeStateFolder(): string {
    return makeIgnoredFolder(this.stateFolder);
  }

  saveDigests(): void {
    try {
      this.makeStateFolder();
      this.digests.save();
    } catch {
      // In a checkout that can't be written to, the next run reads the files again.
    }
  }

  private addSources(sources: Sources, folder: string, rules: IgnoreRules, isShallow: boolean): void {
    const {repository} = this;

    for (const child of this.readFolder(folder)) {
      const name = joinName(folder, child.name);

      // TypeScript's notes on its last build change at each build, and never change what it makes.
      if (this.isReserved(folder, child.name) || isBuildInfo(name) || (isShallow && this.workspaceFolders.has(name)))
        continue;

      const isVisible = child.isDirectory()
        ? repository.holdsTracked(name) || !rules.ignores(`${name}/`)
        : repository.isTracked(name) || child.name.startsWith(`.env`) || !rules.ignores(name);

      if (!isVisible)
        sources.ignored.push(name);
      else if (child.isDirectory())
        this.addSources(sources, name, this.enter(rules, name), isShallow);
      else
        this.addSource(sources, name, child);
    }
  }

  private addSource({visible, links}: Sources, name: string, entry: fs.Dirent): void {
    const state = this.readState(name);

    if (state !== null)
      visible.files.set(name, state);
    if (entry.isSymbolicLink())
      links.push(name);
  }

  private getRules(folder: string): IgnoreRules {
    return this.remember(`rules ${folder}`, [joinName(folder, `.gitignore`)], () => {
      return this.enter(folder === `.` ? IgnoreRules.above(this.root, this.repository) : this.getRules(getParent(folder)), folder);
    });
  }

  /** A submodule has its own rules. So does a workspace that git ignores whole, which would otherwise have no sources. */
  private enter(outer: IgnoreRules, folder: string): IgnoreRules {
    const has = (child: string): boolean => fs.existsSync(this.toPath(joinName(folder, child)));

    const startsAnew = folder !== `.` && (has(`.git`) || (this.workspaceFolders.has(folder) && outer.ignores(`${folder}/`)));
    const rules = startsAnew ? outer.reset() : outer;

    return has(`.gitignore`) ? rules.extend(folder, readText(this.toPath(joinName(folder, `.gitignore`))) ?? ``) : rules;
  }
}
