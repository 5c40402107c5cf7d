import {getBaseName, getParent, joinName} from '@yarn-skein/core/files/names';
import {readText} from '@yarn-skein/core/files/portable';
import {type DirentNoPath, ppath} from '@yarnpkg/fslib';

import {digestText} from './digests';
import {FileSet} from './FileSet';
import {IgnoreRules} from './IgnoreRules';
import {KnownDigests} from './KnownDigests';
import {describeChildren} from './snapshotCheck';
import {type FolderReading, Snapshots} from './Snapshots';
import {isToolScratch, type WorkTree} from './WorkTree';

/** Node puts this letter for the bytes of a name that aren't UTF-8, and then can't open the file by that name. */
const REPLACEMENT_CHARACTER = `\uFFFD`;

export interface WorkspaceFiles {
  /** The files that git would see, and every `.env*`. */
  visible: FileSet;
  /** The files and folders that git would pass over. The folders weren't entered. */
  ignored: Array<string>;
  links: Array<string>;
}

/** One walk through a workspace's folders. */
interface SourceWalk extends FolderReading, WorkspaceFiles {
  isShallow: boolean;
  /** Whether the listings and the stats are enough to tell, in a later run, that nothing has changed. */
  isComparable: boolean;
}

function identify(folder: string, isShallow: boolean): string {
  return `${isShallow ? `own` : `all`} files of ${folder}`;
}

/** Reads a project's files as git sees them. */
export class SourceReader {
  private readonly snapshots: Snapshots;
  /** These are most of a project's files. They have a list of their own, which a run needn't load if no workspace has changed. */
  private readonly digests: KnownDigests;
  /** Stands for what decides which files count, besides the ignore rules. */
  private readonly layout: string;

  constructor(private readonly tree: WorkTree) {
    this.snapshots = new Snapshots(tree);
    this.digests = new KnownDigests(ppath.join(tree.stateFolder, `source-digests.json`));
    this.layout = digestText([tree.repository.listing, tree.cacheFolder, ...tree.workspaceFolders].join(`\n`));
  }

  /** A workspace's files, with those of the workspaces inside it unless `isShallow`. */
  read(folder: string, {isShallow = false} = {}): WorkspaceFiles {
    const id = identify(folder, isShallow);

    return this.tree.memory.remember(id, [folder], () => {
      const rules = this.getRulesAround(folder);
      const context = this.layout + rules.digest;

      const known = this.snapshots.find(id, context);
      if (known !== null)
        return {...known, links: []};

      const reading: FolderReading = {folder, context, visible: new FileSet(), ignored: [], listings: [], stats: []};
      const walk: SourceWalk = {...reading, links: [], isShallow, isComparable: true};
      const startedAt = Date.now();

      this.addFolder(walk, folder, rules);

      if (walk.isComparable)
        this.snapshots.add(id, reading, startedAt);

      return {visible: walk.visible, ignored: walk.ignored, links: walk.links};
    });
  }

  /** Tells that these workspaces are about to be read. */
  prepare(folders: Iterable<string>): void {
    this.snapshots.checkAhead([...folders].map(folder => identify(folder, false)));
  }

  saveDigests(): void {
    this.digests.save();
    this.snapshots.save();
  }

  /** If git can't say which files it tracks, any that it doesn't ignore may be one. */
  mayBeTracked(name: string): boolean {
    const {repository} = this.tree;
    return repository.isUnreadable ? !this.getRulesAround(name).ignores(name) : repository.isTracked(name);
  }

  private addFolder(walk: SourceWalk, folder: string, outerRules: IgnoreRules): void {
    const {tree} = this;

    const children = tree.readFolder(folder);
    const rules = this.enter(outerRules, folder, children);

    walk.listings.push([folder, describeChildren(children)]);

    for (const child of children) {
      const name = joinName(folder, child.name);

      if (tree.isReserved(folder, child.name) || isToolScratch(child.name) || (walk.isShallow && tree.workspaceFolders.has(name)))
        continue;

      if (!this.isVisible(name, child, rules))
        this.addIgnored(walk, name);
      else if (child.name.includes(REPLACEMENT_CHARACTER) && tree.lstat(name) === null)
        throw new Error(`the name of ${name} isn't UTF-8, so changes to it can't be seen; rename it, or have git ignore it`);
      else if (child.isDirectory())
        this.addFolder(walk, name, rules);
      else
        this.addFile(walk, name);
    }
  }

  private addIgnored(walk: SourceWalk, name: string): void {
    walk.ignored.push(name);

    // A .gitignore that ignores itself still has its say, and an edit to it would change no listing.
    walk.isComparable &&= getBaseName(name) !== `.gitignore`;
  }

  private addFile(walk: SourceWalk, name: string): void {
    const stats = this.tree.lstat(name);
    const state = this.tree.readState(name, stats, this.digests);

    if (stats !== null && state !== null) {
      walk.visible.files.set(name, state);
      walk.stats.push(stats);
    }

    if (stats?.isSymbolicLink())
      walk.links.push(name);

    // What a link leads to may change while the link doesn't, and so may the rights to a file that can't be read.
    walk.isComparable &&= state !== null && stats!.isFile();
  }

  private isVisible(name: string, entry: DirentNoPath, rules: IgnoreRules): boolean {
    const {repository} = this.tree;

    if (entry.isDirectory())
      return repository.holdsTracked(name) || !rules.ignores(`${name}/`);

    return repository.isTracked(name) || getBaseName(name).startsWith(`.env`) || !rules.ignores(name);
  }

  /** The rules of the folder that holds a name. */
  private getRulesAround(name: string): IgnoreRules {
    const {tree} = this;

    if (name === `.`)
      return tree.memory.remember(`outer rules`, [], () => IgnoreRules.above(tree.root, tree.repository));

    const folder = getParent(name);

    return tree.memory.remember(`rules ${folder}`, [joinName(folder, `.gitignore`)], () => {
      return this.enter(this.getRulesAround(folder), folder, tree.readFolder(folder));
    });
  }

  /** A submodule has its own rules. So does a workspace that git ignores whole, which would otherwise have no sources. */
  private enter(outerRules: IgnoreRules, folder: string, children: Array<DirentNoPath>): IgnoreRules {
    const {tree} = this;
    const has = (name: string): boolean => children.some(child => child.name === name);

    const isIgnoredWorkspace = (): boolean => tree.workspaceFolders.has(folder) && outerRules.ignores(`${folder}/`);
    const startsAnew = folder !== `.` && (has(`.git`) || isIgnoredWorkspace());
    const rules = startsAnew ? outerRules.reset() : outerRules;

    if (!has(`.gitignore`))
      return rules;

    return rules.extend(folder, readText(tree.toPath(joinName(folder, `.gitignore`))) ?? ``);
  }
}
